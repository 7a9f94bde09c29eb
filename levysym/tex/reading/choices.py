"""Where print has two readings: what the text says of its own conventions, and the choices that are left."""

from dataclasses import dataclass, field
from enum import Enum


class Weight(Enum):
    """What a second reading means for a claim."""

    BOTH = "the claim is made for both readings"
    EQUAL = "the author may as well mean it, so it can make the claim true"
    EXCUSE = "it is less likely, so it can only stop an alarm"
    HINT = "it is not what is printed, but it explains a slip"


class Choice(Enum):
    """A second reading. Its clause goes on from "it holds if"."""

    LOWER_SIGN = Weight.BOTH, "the lower signs are taken"
    THOUSANDS = Weight.EQUAL, "the mark before three digits has its other meaning, of a decimal mark or of thousands"
    E_NOTATION = Weight.EQUAL, "an e after a number has its other meaning, of a power of ten or of a letter"
    CONSTANT = Weight.EQUAL, "e or π is the constant here, and not the parameter of the text"
    RECURRING = Weight.EQUAL, "the digits in brackets recur"
    CALLS = Weight.EQUAL, "each letter before brackets that may be a function is one"
    PRODUCTS = Weight.EQUAL, "each letter before brackets that may be a factor is one"
    RECIPROCAL = Weight.EXCUSE, "the −1 on a function stands for its reciprocal, and not for its inverse"
    POINT = Weight.EXCUSE, "the point before three digits sets off thousands"
    COMMA = Weight.EXCUSE, "a comma between digits has its other meaning, of a decimal mark or of a break"
    PERCENT = Weight.EXCUSE, "the % has its other meaning, of a remainder or of a percentage"
    STRUCK_OUT = Weight.EXCUSE, "what is cancelled is left out"
    BASE_2 = Weight.EXCUSE, "log has base 2"
    BASE_10 = Weight.EXCUSE, "log has base 10"
    INTEGER_PART = Weight.EXCUSE, "square brackets have their other meaning, of the integer part or of grouping"
    REACH = Weight.EXCUSE, "a sum or an evaluation bar reaches over more terms"
    BRACES = Weight.HINT, "the braces or macros in it stand for brackets, but they print none"

    def __init__(self, weight: Weight, clause: str) -> None:
        self.weight, self.clause = weight, clause


@dataclass(frozen=True)
class Conventions:
    """What a text has shown or said of its notation. An empty text means that it has not."""

    decimal_mark: str = ""
    log_base: str = ""
    integer_part: bool = False  # whether square brackets denote it
    fractional_part: bool = False  # whether curly brackets do
    modulus: str = ""  # of all its arithmetic
    has_other_digits: bool = False  # whether its numbers are binary or the like
    letters: frozenset[str] = frozenset()  # those of e and \pi that it uses as parameters


@dataclass
class Choices:
    """One reading of a formula: the usual one, or with one choice made the other way. It notes each that it meets."""

    conventions: Conventions = Conventions()
    flipped: Choice | None = None
    met: dict[Choice, int] = field(default_factory=dict)  # with the first position

    def flips(self, choice: Choice, position: int) -> bool:
        self.met.setdefault(choice, position)
        return choice is self.flipped
