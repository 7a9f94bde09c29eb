"""What a link may be reasoned from: the equations and declarations in force there, opened."""

from dataclasses import dataclass

from sympy import Basic, Expr, Symbol

from levysym.manuscripts.statements.statement import Declaration


@dataclass(frozen=True)
class Premise:
    lhs: Expr
    rhs: Expr
    where: str
    formula: int = -1  # the number of the formula that it stands in
    sign: str = "=="
    range: tuple[Basic, ...] = ()
    quantified: frozenset[Symbol] = frozenset()  # the letters that are said to run
    fixed: frozenset[Symbol] = frozenset()  # those that do not, as a root does not
    is_firm: bool = True  # whether it is read beyond doubt, and belongs to this section
    is_of_a_chain: bool = False  # whether it joins two sides of a longer one, and so may be an identity
    is_first_link: bool = True

    def says(self, lhs: Expr, sign: str, rhs: Expr) -> bool:
        """In the same words, in one link."""
        is_turned = sign == "==" and (self.rhs, self.lhs) == (lhs, rhs)
        return self.is_first_link and self.sign == sign and ((self.lhs, self.rhs) == (lhs, rhs) or is_turned)


@dataclass(frozen=True)
class Held:
    """A premise as it stands to one link. `distance` counts the statements between them."""

    premise: Premise
    distance: int
    is_cited: bool = False
    is_own: bool = False  # whether it is an earlier link of the same chain


@dataclass(frozen=True)
class Said:
    declaration: Declaration
    where: str


@dataclass(frozen=True)
class Grounds:
    """The premises come nearest first. `own` is the range of the link, and `conditions` are the earlier ones."""

    lhs: Expr
    rhs: Expr
    premises: tuple[Held, ...] = ()
    declarations: tuple[Said, ...] = ()
    own: tuple[Basic, ...] = ()
    conditions: tuple[Basic, ...] = ()
    doubts: tuple[str, ...] = ()  # about what was opened
