"""The errors that a user sees as one line, without a traceback."""


class UserError(Exception):
    """Something the user can put right. The message names the cause and, if known, the place."""


class UnsuitableError(Exception):
    """The model does not suit a strategy, which retires. The message says why, for `-v`."""


class InternalError(Exception):
    """The solver has caught a bug of its own."""


class WrongSolutionError(InternalError):
    """`--verify` found that a solution breaks a constraint."""

    def __str__(self) -> str:
        return f"a solution failed --verify: {self.args[0]}"


class WrongBoundError(InternalError):
    """A solution is better than a bound that was taken as proved."""


class AuditError(InternalError):
    """A fact that the solver derived is false. The message says which."""


def is_out_of_memory(error: BaseException) -> bool:
    """Compiled code misses some failed allocations, which then surface inside a SystemError."""
    return isinstance(error, MemoryError) or isinstance(error.__cause__, MemoryError)
