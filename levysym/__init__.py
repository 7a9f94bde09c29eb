r"""Derive, check, print and compile formulas for queues, dams and risk processes with Lévy input.

Put a process into a model, and call a method. The result is a SymPy expression, or a law whose methods give such.

>>> import levysym as ls
>>> from sympy import symbols
>>> lam, mu, x = symbols("lam mu x", positive=True)
>>> workload = ls.Queue(ls.MG1(lam, ls.Exponential(mu))).stationary()
>>> print(ls.latex(workload.mean()))
\frac{\lambda}{\mu(\mu-\lambda)}
>>> ls.lambdify((x, lam, mu), workload.sf)([0, 1], 1, 2).round(4).tolist()
[0.5, 0.1839]

`help` on any of these names, or on a method such as `ls.Queue.loss_rate`, gives its formula and an example.

Models          Queue, HystereticQueue, RestrictedQueue
                CorrectedQueue, with ResetTo, ScaleBy, Affine, Complement
                ControlledProcess (ruin and dividends), with Stop, Reflect, Layers
Processes       LevyProcess (generic), MG1, BrownianMotion, Drift, CompoundPoisson, GammaProcess,
                InverseGaussianProcess, StableProcess, TemperedStableProcess
Distributions   Distribution (generic), Exponential, Erlang, Hypoexponential, Hyperexponential, Coxian, PhaseType,
                Deterministic, Uniform, Gamma, Lomax
Formulas        specialize, simplify, abbreviate, latex, parse_latex, Notation
Numbers         lambdify, simulate, and SymPy's N
Checking        verify, Verdict, Derivation, check
Errors          LevySymError, ParameterError, UnstableError, PrecisionError, ParseError, LimitError
"""

import lazy_loader

__version__ = "0.1.0"

# The names in __init__.pyi are loaded on first use, so that the command line answers before SymPy is imported.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
