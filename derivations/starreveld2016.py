"""N. J. Starreveld, R. Bekker and M. Mandjes, "Transient analysis of one-sided Lévy-driven queues" (2016)."""

import starreveld_section3
import starreveld_section4
import starreveld_section5
from reading import SOURCE
from starreveld_notation import a, beta, down, one_density, one_epoch, phi, psi, rate, up, x, y
from sympy import Ne

import levysym as ls

paper = ls.Derivation(
    "Starreveld, Bekker and Mandjes (2016)",
    f"{SOURCE} Φ and Ψ of the spectrally negative case are φ and ψ of the mirrored process, and the k of the proofs "
    "is n. As in the proof of Theorem 3.1.1, a coefficient for n − 1 epochs has its indices raised by one. "
    "L is the true coefficient of its term, unless an entry names Definition 4.1.1.",
)

epoch = ls.Exponential(rate)
paper.claim("Theorem 2.1.1", up.transient(epoch, x).lst(a), one_epoch(rate, a, x))
paper.trusted("(2.1)", "the Laplace transform 1/(φ − q) of W")
paper.unchecked("(2.2)", "the definition of Z")
paper.claim("Theorem 2.2.1: density", down.transient(epoch, x).pdf(y), one_density(rate, x, y), [Ne(x, y)])
paper.claim(
    "Theorem 2.2.1: transform",
    down.start_transform(beta, a, epoch),
    (psi(rate) / (psi(rate) + a) + rate / (phi(beta) - rate) * (psi(rate) - beta) / (psi(rate) + a) * a / (a + beta))
    / beta,
)

starreveld_section3.audit(paper)
starreveld_section4.audit(paper)
starreveld_section5.audit(paper)
