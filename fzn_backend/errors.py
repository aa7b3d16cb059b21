"""The errors that a user sees as one line, without a traceback."""


class UserError(Exception):
    """Something the user can put right. The message names the cause and, if known, the place."""


class WrongSolutionError(Exception):
    """`--verify` found that a solution breaks a constraint. That is a bug in the solver."""
