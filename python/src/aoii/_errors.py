"""The package's exceptions and its warning. `CheckFailed` is in _report.py, beside the report that it carries."""


class Error(Exception):
    """The base of this package's exceptions."""


class InputError(Error, ValueError):
    """Input that cannot be used. The message names the place and the cause."""


class ToolWarning(UserWarning):
    """A warning from the tool. The call still returned its result."""
