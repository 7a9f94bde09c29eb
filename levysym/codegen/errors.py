"""How one way of computing a formula declines, so that the next is tried."""


class NoCodeError(Exception):
    """The formula has a part that this kind of number cannot compute."""
