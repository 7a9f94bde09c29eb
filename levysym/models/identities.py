"""The identities that are taken on trust. Every formula of a model is computed from them."""

from dataclasses import dataclass

from sympy import Expr

from levysym.models.record import Step, record


@dataclass(frozen=True)
class Identity:
    name: str

    def gives(self, label: str, symbol: str, formula: Expr) -> Expr:
        """The formula, which follows from this identity. It becomes a step of the derivation that is being recorded.

        `label` says in words what is found, and `symbol` is its name in LaTeX.
        """
        record([Step(label, symbol, formula, self.name)])
        return formula


SCALE = Identity("the Laplace transform 1/(φ − q) of W")
DYNKIN = Identity("Dynkin's formula")
COMPENSATION = Identity("the compensation formula for jumps")
REGENERATION = Identity("the renewal-reward theorem")
SUPREMUM = Identity("the Wiener–Hopf factorisation at an exponential time")
KENDALL = Identity("Kendall's identity")
CROSSING = Identity("level crossing")
MARKOV = Identity("the Markov property")
IN_TIME = Identity("the Laplace transform in time")
SINGULARITY = Identity("the singularity of a transform that is nearest to 0")
