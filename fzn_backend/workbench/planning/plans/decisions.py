"""A model's decisions: its top-level variables that do not follow from others."""

import copy
import re
from collections.abc import Iterator, Mapping

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.data.declarations import DATA_SUFFIXES, Declarations
from fzn_backend.workbench.driver.data.probe import evaluate, shape_of
from fzn_backend.workbench.driver.data.shapes import Shape
from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.driver.source.edits import edits_for
from fzn_backend.workbench.driver.source.outline import Outline
from fzn_backend.workbench.driver.source.tokens import partition, read_nodes, split
from fzn_backend.workbench.planning.plans.worked_out import worked_out


class Decisions(Mapping[str, Shape]):
    """The shape of each decision by its name, in the model's order."""

    def __init__(self, problem: Problem) -> None:
        """Runs MiniZinc once, on the declarations alone."""
        self.model = model = Declarations(problem.files)
        found = [x for x in model.declared.values() if x.is_variable and model.is_open(x.name)]
        for each in found:
            if each.kind is None or "int" in each.index_sets:
                raise UserError(f"a plan cannot hold {each.name}, because of its type")
        expressions = [expression for each in found for expression in each.expressions()]
        if missing := list(filter(model.is_missing, model.needed_by(expressions))):
            raise UserError(f"the data has no {', '.join(missing)}")
        sets = evaluate(model, expressions)
        self._all = {
            each.name: shape_of(each, [sets[text] for text in each.index_sets], sets)
            for each in found
        }
        following = worked_out(model, Outline(problem.model_files()))
        self._shapes = {name: each for name, each in self._all.items() if name not in following}

    @staticmethod
    def if_possible(problem: Problem) -> "Decisions | None":
        """The decisions, or None on an error. The run itself will report a fault in the model."""
        try:
            return Decisions(problem)
        except UserError:
            return None

    def with_worked_out(self) -> "Decisions":
        """The decisions together with the variables that the constraints work out from them."""
        wider = copy.copy(self)
        wider._shapes = self._all
        return wider

    def __getitem__(self, name: str) -> Shape:
        return self._shapes[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._shapes)

    def __len__(self) -> int:
        return len(self._shapes)

    def shown_by(self, problem: Problem) -> Problem:
        """The problem, changed if `add_to_output` or `no_output` would hide a decision."""
        texts = problem.model_files()
        if not any(re.search("add_to_output|no_output", text) for text in texts.values()):
            return problem
        items = {file: split(read_nodes(text), ";") for file, text in texts.items()}
        is_listed = any(
            node.text == "add_to_output" for each in items.values() for i in each for node in i
        )
        edits = edits_for(texts)
        for file in texts:
            for item in items[file]:
                rest = partition(item, ":")[1]
                is_declaration = rest and item[0].text != "function"
                if not is_declaration or rest[0].text.strip("'") not in self._all:
                    continue
                for node in rest:
                    if node.text == "no_output":
                        edits[file].replace([node], "empty_annotation")
                if is_listed and all(node.text != "add_to_output" for node in rest):
                    edits[file].wrap(rest[:1], "", " :: add_to_output")
        return problem.edited(edits)

    def members(self) -> Iterator[tuple[str, str]]:
        """The label and the MiniZinc text of each member of an enum that a plan can name."""
        for shape in self.values():
            for domain in filter(None, (*shape.axes, shape.domain)):
                yield from domain.members.items()

    def with_identifiers(self, expression: str) -> str:
        """A user's MiniZinc text, in which any label may stand in quotes, as `'O'Brien'` does.

        A label that is also one of the model's own names needs double quotes.
        """
        spellings = {}
        for label, literal in self.members():
            spellings[f'"{label}"'] = literal
            if "'" in label or label not in self.model:
                spellings[f"'{label}'"] = literal
        pattern = "|".join(map(re.escape, sorted(spellings, key=len, reverse=True))) or "(?!)"
        return re.sub(pattern, lambda found: spellings[found[0]], expression)


def given_as_data(problem: Problem) -> list[str]:
    """The variables that the data fixes, if that leaves nothing to decide."""
    model = Declarations(problem.files)
    variables = [name for name, each in model.declared.items() if each.is_variable]
    given = [name for name in variables if model.given_by.get(name, "").endswith(DATA_SUFFIXES)]
    if not given or any(map(model.has_open_cells, given)):
        return []
    left = set(filter(model.is_open, variables)) - worked_out(model, Outline(problem.model_files()))
    return [] if left else given
