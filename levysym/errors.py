"""The errors that levysym raises."""


class LevySymError(ValueError):
    """The base of every error of levysym."""


class ParameterError(LevySymError):
    """A value breaks a rule of the process, distribution, model or tool that received it."""


class UnstableError(LevySymError):
    """A steady-state quantity was asked of a model that has no steady state."""


class PrecisionError(LevySymError):
    """The digits asked for cannot be had within the budget of work."""


class ParseError(LevySymError):
    """A text cannot be read. `position` is the offset of the first character at fault."""

    def __init__(self, message: str, position: int | None = None) -> None:
        super().__init__(message if position is None else f"{message} (at character {position + 1})")
        self.reason = message
        self.position = position


class LimitError(LevySymError):
    """An input is past a stated limit of size."""
