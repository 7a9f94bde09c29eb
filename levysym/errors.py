"""The errors that levysym raises."""


class LevySymError(ValueError):
    """The base of every error of levysym.

    >>> issubclass(ls.UnstableError, ls.LevySymError), issubclass(ls.LevySymError, ValueError)
    (True, True)
    """


class ParameterError(LevySymError):
    """A value breaks a rule of the process, distribution, model or tool that received it.

    >>> ls.Exponential(-1)
    Traceback (most recent call last):
    levysym.errors.ParameterError: rate is -1, but it must be positive.
    """


class UnstableError(LevySymError):
    """A steady-state quantity was asked of a model that has no steady state.

    >>> ls.Queue(ls.BrownianMotion(1, 1)).stationary()  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    levysym.errors.UnstableError: X has mean drift 1, which is not negative, ...
    """


class PrecisionError(LevySymError):
    """The digits asked for cannot be had within the budget of work.

    >>> ls.simulate(ls.Queue(ls.MG1(1, ls.Lomax(1.2, 1))), seed=1, time=1, effort=0.1).mean()  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    levysym.errors.PrecisionError: The level has a tail of index 1.2, ...
    """


class ParseError(LevySymError):
    """A text cannot be read. `position` is the offset of the first character at fault.

    >>> ls.parse_latex("1/2x")
    Traceback (most recent call last):
    levysym.errors.ParseError: It is not clear how far the denominator reaches. Add brackets. (at character 4)
    """

    def __init__(self, message: str, position: int | None = None) -> None:
        super().__init__(message if position is None else f"{message} (at character {position + 1})")
        self.reason = message
        self.position = position


class LimitError(LevySymError):
    """An input is past a stated limit of size.

    >>> ls.Exponential(1).moment(100)
    Traceback (most recent call last):
    levysym.errors.LimitError: k is 100, but moments go up to order 40.
    """
