"""The errors that a user can cause. Each message names the cause and the remedy."""


class IRPError(Exception):
    """The base of every error that this package raises on purpose."""


class InputError(IRPError, ValueError):
    """A file, argument or action is wrong."""


class FieldError(InputError):
    """A value of an instance is wrong.

    Attributes:
        field: The name of the field.
        node: Whose value it is, where 0 is the depot. With it, a file's reader can name the line.
    """

    def __init__(self, message: str, field: str = "", node: int | None = None) -> None:
        super().__init__(message)
        self.field = field
        self.node = node


class UnknownArgumentError(InputError, TypeError):
    """A keyword argument is unknown. Libraries that probe for one expect Python's own error."""


class UnsupportedError(InputError):
    """An agent or router cannot handle a feature of the instance."""


class InfeasiblePlanError(InputError):
    """A decision with routes breaks a rule."""


class MissingExtraError(IRPError, ImportError):
    """An optional dependency is not installed."""
