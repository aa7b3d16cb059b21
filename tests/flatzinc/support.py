"""Sample models, and ways to compare what the readers make of them."""

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.builder import ModelBuilder
from fzn_backend.flatzinc.grammar_route import read_item
from fzn_backend.flatzinc.items import Annotation, IntSet, Variable
from fzn_backend.flatzinc.source import Source

# Only forms that MiniZinc writes, so the fast route reads all of it.
COMPILED = """\
predicate fzn_table_int(array [int] of var int: x,array [int,int] of int: t,set of int: s);
array [1..3] of int: weights = [1,20,-4611686018427387904];
array [1..3] of set of int: choices = [1..1,{2,4},1..0];
array [1..2] of float: rates = [1.5,-2e-3];
var {1,3,5}: x:: output_var;
var -5..-2: y;
var int: total:: is_defined_var:: output_var;
var bool: b ::var_is_introduced :: is_defined_var;
array [1..4] of var int: grid:: output_array([1..2,0..1]) = [x,y,7,x];
array [1..2] of var bool: flags:: output_array([1..2]) = [true,b];
constraint int_lin_le_reif(weights,[x,y,total],0,b):: mzn_path("a;b%\\"c"):: defines_var(b);
constraint set_in(x,{1,2,3,9}):: domain;
constraint bool_clause([b,false],[]);
solve :: seq_search([int_search(grid,first_fail,indomain_min,complete)])
  :: restart_geometric(1.5,100) minimize total;
"""

# The same model.
COMPILED_JSON = """\
{
  "variables": {
    "x": {"type": "int", "domain": [[1, 1], [3, 3], [5, 5]]},
    "y": {"type": "int", "domain": [[-5, -2]]},
    "total": {"type": "int", "defined": true},
    "b": {"type": "bool", "introduced": true, "defined": true}
  },
  "arrays": {
    "weights": {"a": [1, 20, -4611686018427387904]},
    "choices": {"a": [{"set": [[1, 1]]}, {"set": [[2, 2], [4, 4]]}, {"set": []}]},
    "rates": {"a": [1.5, -2e-3]},
    "grid": {"a": ["x", "y", 7, "x"],
      "ann": [{"id": "output_array", "args": [[{"set": [[1, 2]]}, {"set": [[0, 1]]}]]}]},
    "flags": {"a": [true, "b"]}
  },
  "constraints": [
    {"id": "int_lin_le_reif", "args": ["weights", ["x", "y", "total"], 0, "b"],
      "ann": [{"id": "mzn_path", "args": [{"string": "a;b%"}]}], "defines": "b"},
    {"id": "set_in", "args": ["x", {"set": [[1, 3], [9, 9]]}], "ann": ["domain"]},
    {"id": "bool_clause", "args": [["b", false], []]}
  ],
  "output": ["x", "total", "grid", "flags"],
  "solve": {"method": "minimize", "objective": "total", "ann": [
    {"id": "seq_search", "args": [[
      {"id": "int_search", "args": ["grid", "first_fail", "indomain_min", "complete"]}]]},
    {"id": "restart_geometric", "args": [1.5, 100]}]},
  "version": "1.0"
}
"""

# Forms that a person or an older tool might write.
UNUSUAL = """\
% a comment; with "quotes
predicate p(string: label, array [1..2] of var 1..3: pair, var set of 1..2: s);
int: n = 0x1F; bool: yes = true; float: half = 0.5; set of int: odd = {5, 3, 1,};
var 0o7..+20: x :: output_var;
var 8..9: alias :: output_var = x;
var 1..3: two = 2;
var set of 1..5: fixed = odd;
array [1..2] of var 0..9: fresh :: output_array([3..4]);
array [1..3] of var 0..8: 'all three' = [fresh[1], % inside an item
  alias, two];
constraint set_in(x, -infinity..3 union {8} union 12..infinity) :: "label";
constraint int_le('all three'[2], n) :: domain_propagation;
solve :: warm_start([fresh[2]], [1]) :: nested([[a(), 1..2], {}], "\\n") maximize fresh[2];
"""


def plain(value):
    """An argument as data that `==` compares, and that tells `true` from 1."""
    if isinstance(value, Variable):
        return value.name
    if isinstance(value, IntSet):
        return ("set", *value.ranges)
    if isinstance(value, Annotation):
        return {value.name: plain(value.arguments)}
    if isinstance(value, list):
        return [plain(element) for element in value]
    if isinstance(value, bool):
        return "true" if value else "false"
    return value if isinstance(value, int) else repr(value)


def calls(model):
    return [(c.name, *plain(c.arguments)) for c in model.constraints]


def meaning(model):
    """All of a model but the places of its constraints."""
    return {
        "variables": [
            (v.index, v.name, v.is_bool, plain(v.domain), v.introduced)
            for v in model.variables + model.floats
        ],
        "constraints": calls(model),
        "domain": [c.wants_domain_consistency for c in model.constraints],
        "outputs": [(o.name, plain(o.terms), o.index_ranges) for o in model.outputs],
        "solve": (model.goal, plain(model.objective), plain(model.search)),
    }


def outcome(parse, text):
    """The model that `parse` reads with the places of its constraints, or its error message."""
    try:
        model = parse(text)
    except UserError as error:
        return str(error)
    return meaning(model), [model.place_of(constraint) for constraint in model.constraints]


def parse_by_grammar_alone(text):
    builder = ModelBuilder(Source("<text>", text), lambda: None)
    position = 0
    while position < len(builder.source.text):
        position = read_item(builder, position)
    return builder.finish()
