"""Boolean constraints as clauses. A function with a condition posts: condition -> the relation."""

from fzn_backend.dispatch.call import Call
from fzn_backend.engine.atoms import FALSE, TRUE, negate
from fzn_backend.engine.engine import Engine


def _operands(call: Call) -> list[int]:
    return call.atoms(0) if isinstance(call.arguments[0], list) else [call.atom(0), call.atom(1)]


def _negations(atoms: list[int]) -> list[int]:
    return [negate(atom) for atom in atoms]


def _any(call: Call, condition: int, atoms: list[int]) -> None:
    call.builder.engine.add_clause([negate(condition), *atoms])


def _all(call: Call, condition: int, atoms: list[int]) -> None:
    for atom in atoms:
        call.builder.engine.imply(condition, atom)


def some(call: Call, condition: int) -> None:
    _any(call, condition, _operands(call))


def none(call: Call, condition: int) -> None:
    _all(call, condition, _negations(_operands(call)))


def every(call: Call, condition: int) -> None:
    _all(call, condition, _operands(call))


def not_every(call: Call, condition: int) -> None:
    _any(call, condition, _negations(_operands(call)))


def clause(call: Call, condition: int) -> None:
    _any(call, condition, call.atoms(0) + _negations(call.atoms(1)))


def not_clause(call: Call, condition: int) -> None:
    _all(call, condition, _negations(call.atoms(0)) + call.atoms(1))


def less_equal(call: Call, condition: int) -> None:
    _any(call, condition, [negate(call.atom(0)), call.atom(1)])


def greater(call: Call, condition: int) -> None:
    _all(call, condition, [call.atom(0), negate(call.atom(1))])


def less(call: Call, condition: int) -> None:
    _all(call, condition, [negate(call.atom(0)), call.atom(1)])


def greater_equal(call: Call, condition: int) -> None:
    _any(call, condition, [call.atom(0), negate(call.atom(1))])


def same(call: Call, condition: int) -> None:
    _post_same(call.builder.engine, condition, call.atom(0), call.atom(1))


def different(call: Call, condition: int) -> None:
    _post_same(call.builder.engine, condition, call.atom(0), negate(call.atom(1)))


def _post_same(engine: Engine, condition: int, left: int, right: int) -> None:
    engine.add_clause([negate(condition), negate(left), right])
    engine.add_clause([negate(condition), left, negate(right)])


def odd(call: Call) -> None:
    engine = call.builder.engine
    odd_so_far: int = FALSE
    for atom in call.atoms(0):
        odd_now = engine.new_variable(0, 1)
        _post_same(engine, odd_now, odd_so_far, negate(atom))
        _post_same(engine, negate(odd_now), odd_so_far, atom)
        odd_so_far = odd_now
    engine.imply(TRUE, odd_so_far)
