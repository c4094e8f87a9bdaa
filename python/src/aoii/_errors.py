"""What goes wrong."""


class Error(Exception):
    """The base of this package's exceptions."""


class InputError(Error, ValueError):
    """Input that cannot be used. The message names the place and the cause."""


class ToolWarning(UserWarning):
    """A result stands, but there is something to know about it."""
