"""A generated model, and its FlatZinc text."""

from dataclasses import dataclass

from fzn_backend.flatzinc.items import Annotation, Constraint, IntSet, Variable

LARGEST_VALUE = 2**62
OUTPUT_ARRAY = "shown"


@dataclass(frozen=True)
class Declaration:
    """A variable, the values that it can take, and how the FlatZinc spells them."""

    variable: Variable
    values: tuple | None  # None when the variable is the result of a function of earlier ones
    loose: bool = False  # declared with `limit`, and held to `values` by constraints
    limit: int | None = None  # a loose variable is declared as -limit..limit, or as `var int`
    within: range | None = None  # the declared domain of a result that is not loose
    output: bool = True
    equal_to: object = None  # the term after `=` in the declaration


@dataclass(frozen=True)
class Case:
    declarations: tuple
    constraints: tuple
    goal: str = "satisfy"
    objective: object = 0
    search: tuple = ()
    names_arrays: bool = False
    outputs_an_array: bool = False

    @property
    def outputs(self):
        return [declared.variable for declared in self.declarations if declared.output]

    @property
    def array_outputs(self):
        return [v for v in self.outputs if self.outputs_an_array and not v.is_bool]


def call(name, *arguments):
    return Constraint(name, list(arguments), False, 0, 0)


def int_set(values):
    ranges = []
    for value in sorted(set(values)):
        if ranges and ranges[-1][1] == value - 1:
            ranges[-1] = (ranges[-1][0], value)
        else:
            ranges.append((value, value))
    return IntSet(ranges)


def terms_of(constraint):
    """The arguments, with arrays flattened."""
    for argument in constraint.arguments:
        if isinstance(argument, list):
            yield from argument
        else:
            yield argument


def is_bool(term):
    return term.is_bool if isinstance(term, Variable) else isinstance(term, bool)


def spell(argument):
    if isinstance(argument, Variable):
        return argument.name
    if isinstance(argument, bool):
        return "true" if argument else "false"
    if isinstance(argument, list):
        return f"[{','.join(map(spell, argument))}]"
    if isinstance(argument, IntSet):
        if len(argument.ranges) <= 1:
            low, high = argument.ranges[0] if argument.ranges else (1, 0)
            return f"{low}..{high}"
        members = (str(v) for low, high in argument.ranges for v in range(low, high + 1))
        return f"{{{','.join(members)}}}"
    if isinstance(argument, Annotation):
        if not argument.arguments:
            return argument.name
        return f"{argument.name}({','.join(map(spell, argument.arguments))})"
    return str(argument)


def flatzinc(case):
    in_array = case.array_outputs
    variables = [_declaration(d, d.variable in in_array) for d in case.declarations]
    if in_array:
        indices = f"[1..{len(in_array)}]"
        variables.append(
            f"array {indices} of var int: {OUTPUT_ARRAY} :: output_array({indices})"
            f" = {spell(in_array)};"
        )
    arrays = _NamedArrays()
    spell_argument = arrays.spell if case.names_arrays else spell
    guards = [guard for declared in case.declarations for guard in _guards(declared)]
    # Bounds arrive both before and after the constraints that need them.
    constraints = [
        f"constraint {c.name}({','.join(map(spell_argument, c.arguments))})"
        f"{' :: domain' if c.wants_domain_consistency else ''};"
        for c in (*guards[1::2], *case.constraints, *guards[::2])
    ]
    search = "".join(f" :: {spell(annotation)}" for annotation in case.search)
    goal = case.goal if case.goal == "satisfy" else f"{case.goal} {spell(case.objective)}"
    solve = f"solve{search} {goal};\n"
    return "\n".join([*arrays.of_constants, *variables, *arrays.of_variables, *constraints, solve])


def _declaration(declared, in_output_array):
    variable = declared.variable
    if variable.is_bool:
        domain = "bool"
    elif declared.loose:
        domain = f"-{declared.limit}..{declared.limit}" if declared.limit else "int"
    else:
        domain = spell(int_set(declared.within or declared.values))
    text = f"var {domain}: {variable.name}"
    if declared.output and not in_output_array:
        text += " :: output_var"
    if variable.introduced and not declared.output:
        text += " :: var_is_introduced"
    if declared.equal_to is not None:
        text += f" = {spell(declared.equal_to)}"
    return text + ";"


def _guards(declared):
    if not declared.loose or declared.values is None:
        return []
    members, x = int_set(declared.values), declared.variable
    if len(members.ranges) != 1:
        return [call("set_in", x, members)]
    low, high = members.ranges[0]
    return [call("int_le", low, x), call("int_lin_le", [1], [x], high)]


class _NamedArrays:
    """Gives equal arrays one name, so that constraints share them as in compiled models."""

    def __init__(self):
        self.names = {}
        self.of_constants = []
        self.of_variables = []

    def spell(self, argument):
        text = spell(argument)
        if not isinstance(argument, list) or not argument:
            return text
        if text not in self.names:
            name = self.names[text] = f"a{len(self.names)}"
            kind = "bool" if is_bool(argument[0]) else "int"
            head = f"array [1..{len(argument)}] of"
            if any(isinstance(term, Variable) for term in argument):
                self.of_variables.append(f"{head} var {kind}: {name} = {text};")
            else:
                self.of_constants.append(f"{head} {kind}: {name} = {text};")
        return self.names[text]
