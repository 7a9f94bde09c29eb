"""The usual abbreviations of laws and processes, for the printer and for the reader."""

from levysym.calculus.node import Input
from levysym.distributions.named import Deterministic, Gamma, Lomax, Uniform
from levysym.distributions.phase_type import Coxian, Erlang, Exponential, Hyperexponential, Hypoexponential, PhaseType
from levysym.distributions.tilted import TiltedLaw
from levysym.processes.base import FromExponent
from levysym.processes.named import (
    BrownianMotion,
    CompoundPoisson,
    GammaProcess,
    InverseGaussianProcess,
    StableProcess,
    TemperedStableProcess,
)
from levysym.processes.tilted import TiltedProcess

TIME = r"\mathsf{t}"  # a drift c is the path c·t
ABBREVIATIONS: dict[type[Input], str] = {
    Exponential: "Exp",
    Erlang: "Erlang",
    Hypoexponential: "Hypo",
    Hyperexponential: "Hyper",
    Coxian: "Cox",
    PhaseType: "PH",
    Deterministic: "Det",
    Uniform: "Unif",
    Gamma: "Gamma",
    Lomax: "Lomax",
    FromExponent: "Levy",
    BrownianMotion: "BM",
    CompoundPoisson: "CP",
    GammaProcess: "GP",
    InverseGaussianProcess: "IG",
    StableProcess: "Stable",
    TemperedStableProcess: "TS",
}
TILT, TILTED = "Tilt", (TiltedLaw, TiltedProcess)
# In Kendall's notation these laws are given by their one parameter. Any other is G.
KENDALL: dict[type[Input], str] = {Exponential: "M", Deterministic: "D"}
GENERAL = "G"
