"""The errors that a user sees as one line, without a traceback."""


class UserError(Exception):
    """Something the user can put right. The message names the cause and, if known, the place."""
