"""The identities that are taken on trust. Every formula of a model is computed from them."""

from dataclasses import dataclass

from sympy import Expr

from levysym.calculus.quantity import Spelling, Words
from levysym.models.record import found


@dataclass(frozen=True)
class Identity:
    """`statement` says it in words, where a derivation first uses it. Others are stated by their equations."""

    name: str
    statement: str = ""

    def gives(self, label: Words | str, symbol: Spelling | str, formula: Expr, sentence: Words | None = None) -> Expr:
        """The formula, which follows from this identity. It becomes a step of the derivation that is being recorded.

        `label` says in words what is found, and `symbol` is its name in LaTeX. The step reads "By this identity,
        {label} is", unless it has a `sentence` of its own.
        """
        label = Words(label) if isinstance(label, str) else label
        return found(label, Spelling(symbol) if isinstance(symbol, str) else symbol, formula, self.name, sentence)


SCALE = Identity("the Laplace transform 1/(φ − q) of W")
DYNKIN = Identity("Dynkin's formula")
COMPENSATION = Identity(
    "the compensation formula for jumps", "a sum over jumps has the mean of the integral of its rate"
)
REGENERATION = Identity("the renewal-reward theorem", "a long-run mean is the pay in a cycle over its length")
SUPREMUM = Identity("the Wiener–Hopf factorisation at an exponential time")
KENDALL = Identity("Kendall's identity")
CROSSING = Identity("level crossing", "the workload comes down through a level as often as it jumps over it")
MARKOV = Identity("the Markov property")
IN_TIME = Identity("the Laplace transform in time")
SINGULARITY = Identity("the singularity of a transform that is nearest to 0")

STATEMENTS = {identity.name: identity.statement for identity in (COMPENSATION, REGENERATION, CROSSING)}
