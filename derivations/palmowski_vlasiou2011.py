"""Z. Palmowski and M. Vlasiou, "A Lévy input model with additional state-dependent services" (2011)."""

from reading import SOURCE, integral
from sympy import Integral, Limit, Max, Piecewise, Product, Rational, Sum, exp, log, oo, sqrt, symbols, uppergamma
from sympy import gamma as Gamma

import levysym as ls

paper = ls.Derivation(
    "Palmowski and Vlasiou (2011)",
    f"{SOURCE} The paper's ψ and Φ of Section 2 are shown as φ and ψ, and γ is the positive root of φ(−γ) = q.",
)
named = paper.named

x, y, z, t, s, q, b, c, alpha, theta, lam, mu, p, beta, sigma = symbols(
    "x y z t s q b c alpha theta lambda mu p beta sigma", positive=True
)
j, k, drift = *symbols("j k", integer=True), symbols("d", real=True)
X, B = ls.LevyProcess(), ls.Distribution("B")
psi, Phi = X.exponent, X.right_inverse(q)
model = ls.CorrectedQueue(X, q, ls.ResetTo(B))
brownian, markovian = ls.BrownianMotion(-drift, sigma**2), ls.MG1(lam, ls.Exponential(mu), p)
unit = ls.BrownianMotion(-1, 2)
FOR_UNIT = "for Brownian motion with drift −1 and variance 2"
WIENER_HOPF = "the Wiener–Hopf factorisation at an exponential time"


def W(u):
    return X.W(u, q)


def dW(u):
    return X.W_prime(u, q)


def laplace(f, rate):
    return integral(lambda u: exp(-rate * u) * f(u), 0, oo)


def falls_by(process, depth):
    """P(−inf X > depth) at the time e_q, which is the discount until the path has fallen that far."""
    return ls.ControlledProcess(process, depth, lower=ls.Stop(0)).exit("lower", q)


def infimum_transform(process, at):
    """E exp(at·inf X) at the time e_q."""
    return 1 - at * laplace(lambda u: falls_by(process, u), at)


# Section 2.

paper.unchecked("before (2.1): duality", "equalities in law that define the dual process")
small_jumps = Integral(y * ls.StableProcess(Rational(3, 2)).levy_tail(y).diff(y), (y, 0, 1)).doit()
paper.erratum(
    "(2.1)",
    named(r"\int_{-1}^{0} x\nu(\mathrm{d}x)", z).subs(z, small_jumps),  # `named` takes only finite formulas
    printed=oo,
    corrected=-oo,
    kind="transcription",
    note="No process meets this case, since x is negative: |x| is meant. Shown for the stable process of index 3/2.",
)
paper.erratum(
    "after (2.1): absolute continuity",
    named(r"\mathrm{P}_x(Y(t)=x-pt)", ls.Queue(markovian).transient(t, x).atom(x - p * t)),
    printed=0,
    corrected=exp(-lam * t),
    given=[x > p * t],
    note=(
        "The text says that (2.1) leaves X(t) and Y(t) with no atom. The input of Example 2 meets (2.1), "
        "yet both are at x − pt if no job has come."
    ),
)
paper.unchecked("(2.2)", "an assumption")
paper.trusted("(2.3)", "the Laplace transform 1/(φ − q) of W")
paper.unchecked("after (2.3)", "the definition of Z")
delta, omega = sqrt(drift**2 + 2 * q * sigma**2) / sigma**2, drift / sigma**2
paper.claim("Example 1", brownian.W(x, q), (exp((-omega + delta) * x) - exp(-(omega + delta) * x)) / (sigma**2 * delta))
high, low = ((q + lam - mu * p + sign * sqrt((q + lam - mu * p) ** 2 + 4 * p * q * mu)) / (2 * p) for sign in (1, -1))
high, low = named("q^{+}", high), named("q^{-}", low)
A_high, A_low = named("A_{+}", (mu + high) / (high - low)), named("A_{-}", (mu + low) / (high - low))
paper.claim("Example 2: the exponent", markovian.exponent(theta), p * theta - lam * theta / (mu + theta))
paper.claim("Example 2: the roots", [markovian.right_inverse(q), q], [high, p * low - lam * low / (mu + low)])
paper.claim("Example 2: W", markovian.W(x, q), (A_high * exp(high * x) - A_low * exp(low * x)) / p)


def supremum_transform(at):
    return q * (at - Phi) / (Phi * (psi(at) - q))


def supremum_density(u):
    return q / Phi * dW(u) - q * W(u)


paper.claim("Lemma 2.1", model.supremum().lst(alpha), supremum_transform(alpha))
paper.claim("Lemma 2.1: density", model.supremum().pdf(x), supremum_density(x))
paper.erratum(
    "Lemma 2.1: the exponential law",
    named(r"\frac{\psi(q)}{\psi(q)+\alpha}", ls.Exponential(unit.right_inverse(q)).lst(alpha)),
    printed=named(r"\mathrm{E}e^{\alpha X(e_q)}", q * laplace(lambda u: exp(u * unit.exponent(-alpha)), q)),
    corrected=named(r"\mathrm{E}e^{\alpha\underline{X}(e_q)}", infimum_transform(unit, alpha)),
    given=[alpha < 1],
    kind="transcription",
    note=f"It is minus the infimum that is exponential, not −X at that time. Shown as a transform, {FOR_UNIT}.",
)
paper.unchecked("before Lemma 2.2: the potential measure", "a definition, and three steps towards (2.4)")
potential = named("r^{(q)}(x,y)", model.potential_density(x, y))
without_atom = integral(lambda z: exp(-Phi * z) * (dW(y - x + z) - Phi * W(y - x + z)), Max(x - y, 0), x)
with_atom = without_atom + Piecewise((exp(-Phi * (x - y)) * W(0), y < x), (0, True))
paper.erratum(
    "Lemma 2.2",
    potential,
    printed=without_atom,
    corrected=with_atom,
    note=(
        "For bounded variation and y < x, the atom W(0) of the measure in (2.4) is lost, "
        "although (2.1) allows such a process."
    ),
)
paper.claim("(2.4)", potential, with_atom, note="The measure W(dy) is written as its density and its atom at 0.")

# Section 3.

kernel, r = model.kernel(x), named("r^{(q)}(x,y)", with_atom)
paper.unchecked("(3.1)", "a definition")
paper.erratum(
    "Lemma 3.1",
    named(r"\mathrm{P}_x(Y(e_q)=0)", kernel.atom(0)),
    printed=exp(-Phi * x) * W(0),
    corrected=q / Phi * exp(-Phi * x) * W(0),
    note="The atom lacks the factor q/ψ(q), here and in the last line of the proof.",
)
paper.erratum(
    "(3.2)",
    named("h(x,y)", kernel.pdf(y)),
    printed=q * r + exp(-Phi * x) * (q / Phi * W(y) - q * W(y)),
    corrected=q * r + exp(-Phi * x) * supremum_density(y),
    kind="transcription",
    note="The first W lacks its prime, which the proof has. Here r is the density of (2.4).",
)
continuous_part = Integral(exp(-alpha * y) * (q * potential + exp(-Phi * x) * supremum_density(y)), (y, 0, oo))
paper.erratum(
    "Theorem 3.1",
    named(r"\mathrm{E}e^{-\alpha V}", ls.CorrectedQueue(X, q, ls.ResetTo(x)).stationary().lst(alpha)),
    printed=continuous_part + W(0) * exp(-Phi * x),
    corrected=continuous_part + q / Phi * W(0) * exp(-Phi * x),
    given=[alpha > Phi],
    repeats="Lemma 3.1",
    note="Shown for F = x and g(y) = exp(−α·y), with the true r in place of that of Lemma 2.2.",
)
paper.trusted("(3.3)", "the Markov property")
paper.unchecked("(3.4), (3.6) and (3.7)", "inequalities, as are the other formulas in the proof of Theorem 3.2")


def shortfall(lst):
    """E exp(−s·max(F − e, 0)), with e exponential at rate Φ(q) and F known by its transform."""
    return (Phi * lst(s) - s * lst(Phi)) / (Phi - s)


paper.claim(
    "(3.5)",
    kernel.lst(s),
    model.supremum().lst(s) * (exp(-Phi * x) + integral(lambda u: exp(-s * (x - u)) * Phi * exp(-Phi * u), 0, x)),
    note="As a transform, with the Wiener–Hopf factorisation.",
)
paper.unchecked("Theorems 3.2 and 3.3", "conditions for stability; the models raise UnstableError by them")

# Section 4.

paper.unchecked("(4.1)", "an equality in law; its transform is (4.3)")
paper.chain(
    "before (4.2)",
    exp(-Phi * b) + integral(lambda u: exp(-s * (b - u)) * Phi * exp(-Phi * u), 0, b),
    exp(-Phi * b) + exp(-s * b) * Phi / (Phi - s) - Phi / (Phi - s) * exp(-Phi * b),
    shortfall(ls.Deterministic(b).lst),
    note="Given B.",
)
paper.claim(
    "(4.2)",
    model.kernel(b).lst(s),
    supremum_transform(s) * shortfall(ls.Deterministic(b).lst),
    note="Given B. Both sides are linear in its law.",
)
paper.erratum(
    "Example 4: the exponent",
    named(r"\phi(\theta)", p * theta - lam * integral(lambda z: (1 - exp(-theta * z)) * mu * exp(-mu * z), 0, oo)),
    printed=p * theta - lam * theta / (mu * (mu + theta)),
    corrected=p * theta - lam * theta / (mu + theta),
    kind="proof",
    note="The factor μ in the denominator is too much; Example 2 has it right.",
)
complemented = ls.CorrectedQueue(markovian, q, ls.Complement(ls.Exponential(beta)))
before, after = complemented.stationary(), complemented.after_correction()


def true_H(at, lst):
    if at == 0:
        return 1 - lst(high)
    return q * (lst(high) - lst(at)) / (named(rf"\phi({ls.latex(at)})", markovian.exponent(at)) - q)


def printed_H(at, lst):
    first = lst(high) * (high - low) / ((at - high) * (at - low))
    second, third = lst(at) * 2 * high / (at**2 - high**2), lst(at + high - low) * 2 * low / (at**2 - low**2)
    return q / p * A_low * (first - second + third)


at_root = named(r"\tilde{\pi}^{+}(q^{+})", after.lst(high))
restarted = q * at_root * (alpha - high) / (high * (named(r"\phi(\alpha)", markovian.exponent(alpha)) - q))
H = named(r"H(\alpha,\pi^{+})", true_H(alpha, after.lst))
paper.erratum(
    "Example 4: the transform",
    named(r"\mathrm{E}e^{-\alpha V}", before.lst(alpha)),
    printed=H + restarted + (A_high - A_low) / p * at_root,
    corrected=H + restarted,
    note="The transform of the supremum holds the atom already, so the term with the A’s is too much.",
)
paper.erratum(
    "Example 4: H",
    named(r"H(\theta,u)", q * laplace(lambda u: complemented.potential_density(x, u), theta)),
    printed=printed_H(theta, lambda at: exp(-at * x)),
    corrected=true_H(theta, lambda at: exp(-at * x)),
    note="H stands for q times the transform of the potential density. Shown for a measure u with mass 1 at x.",
)
empty, fresh = named(r"\pi^{+}(0)", after.atom(0)), ls.Exponential(beta).lst
paper.erratum(
    "Example 4: the law after a correction",
    named(r"\tilde{\pi}^{+}(\theta)", after.lst(theta)),
    printed=empty + beta / (beta + theta),
    corrected=empty + (1 - empty) * beta / (beta + theta),
    note="The exponential part lacks the weight 1 − π⁺(0), so the printed measure has a mass above 1.",
)
from_zero = named(r"\mathrm{P}_{0}(Y(e_q)>B)", beta * laplace(complemented.supremum().sf, beta))
from_exponential = 1 - ls.CorrectedQueue(markovian, q, ls.ResetTo(ls.Exponential(beta))).stationary().lst(beta)
from_exponential = named(r"\mathrm{P}_{\epsilon_\beta}(Y(e_q)>B)", from_exponential)
paper.erratum(
    "Example 4: the balance",
    empty,
    printed=empty * from_zero + from_exponential,
    corrected=empty * from_zero + (1 - empty) * from_exponential,
    repeats="Example 4: the law after a correction",
    note="Its two integrals are shown as the chances that they stand for, from 0 and from an exponential level.",
)
G = beta * q / (p * (beta - low)) * (low - high) / (low * high)
paper.erratum(
    "Example 4: G(q)",
    named("G(q)", from_zero),
    printed=G,
    corrected=A_low * G,
    note="The formula for π⁺(0) takes G as the first integral of the balance. That has the further factor A₋.",
)


def numerator(G, H):
    at_zero, at_beta = named(r"H(0,\epsilon_\beta)", H(0, fresh)), named(r"H(\beta,\epsilon_\beta)", H(beta, fresh))
    return G * beta / (beta + high) + at_zero - at_beta


true_G = named("G(q)", from_zero)
paper.erratum(
    "Example 4: the atom",
    empty,
    printed=numerator(true_G, true_H) / (1 - true_G),
    corrected=numerator(true_G, true_H) / (1 - true_G + numerator(true_G, true_H)),
    repeats="Example 4: the law after a correction",
    note="It fails even with the true G and H, as here: the missing weight adds the numerator to the denominator.",
)
paper.trusted("(4.3)", WIENER_HOPF)

share = symbols("delta", positive=True)
paper.claim(
    "(4.4)",
    supremum_transform(s) * shortfall(lambda at: B.lst(share * at)),
    q / (q - psi(s)) * B.lst(share * s) + q * s / (Phi * (psi(s) - q)) * B.lst(share * Phi),
    note="From the right side of (4.3), with any law B for V.",
)
half, two, root = named(r"\delta", Rational(1, 2)), named("q", 2), named(r"\psi(q)", unit.right_inverse(2))
scaled = ls.CorrectedQueue(unit, 2, ls.ScaleBy(Rational(1, 2))).stationary().lst
unknown = named(r"v(\delta\psi(q))", scaled(unit.right_inverse(2) / 2))
example = f"Shown {FOR_UNIT}, q = 2 and δ = 1/2."


def growths(last):
    return Product(two / (two - named(r"\phi(\delta^j s)", unit.exponent(half**j * s))), (j, 0, last))


paper.claim(
    "Example 5: the first line for v",
    scaled(s),
    growths(oo)
    + unknown * Sum(two * s * half**k / (root * (unit.exponent(s * half**k) - two)) * growths(k - 1), (k, 0, oo)),
    [s < 1],
    note=f"It is the formal solution, with g and h written out. {example}",
)
series = unknown * s / root * Sum(half**k * growths(k), (k, 0, oo))
paper.erratum(
    "Example 5: the second line for v",
    named("v(s)", scaled(s)),
    printed=growths(oo) + series,
    corrected=growths(oo) - series,
    given=[s < 1],
    note=f"The minus sign is lost where φ − q becomes q − φ. {example}",
)

# Section 5. From Lemma 5.4 on, the paper's ψ(α) is log E exp(α·X(1)), which is φ(−α).

jumps = ls.MG1(1, ls.Exponential(2))
reset = ls.CorrectedQueue(jumps, q, ls.ResetTo(b))
M, up = reset.supremum(), jumps.right_inverse(q)
decay = (1 - q + sqrt((1 - q) ** 2 + 8 * q)) / 2
FOR_JUMPS = "for Example 2 with λ = p = 1 and μ = 2"


def free_tail(level):
    """P(X(e_q) > level), for a positive level."""
    return integral(lambda u: up * exp(-up * u) * M.sf(level + u), 0, oo)


paper.claim(
    "(5.1)",
    reset.stationary().sf(x),
    free_tail(x - b) + integral(lambda u: (M.sf(x) - M.sf(x + u)) * up * exp(-up * (u + b)), 0, oo),
    [x > b],
    note=f"With F = b, {FOR_JUMPS}.",
)
paper.unchecked("(5.2) and (5.3)", "inequalities")
paper.erratum(
    "Lemma 5.1: the proof",
    named(r"\mathrm{E}e^{-\alpha(\overline{X}(e_q)-X(e_q))}", ls.Queue(-X).transient(ls.Exponential(q)).lst(alpha)),
    printed=named(r"\mathrm{E}e^{-\alpha\overline{X}(e_q)}", model.supremum().lst(alpha)),
    corrected=named(r"\mathrm{E}e^{\alpha\underline{X}(e_q)}", infimum_transform(X, alpha)),
    kind="proof",
    note="The distance below the supremum has the law of minus the infimum, not of the supremum. Shown as a transform.",
)


def kappa(process, rate, at):
    """The exponent of the ladder process as the proofs use it: the factor of rate − φ(at) beside Φ(rate) − at."""
    return (rate - process.exponent(at)) / (process.right_inverse(q).subs(q, rate) - at)


def rises_by(process, height, rate):
    """E exp(−rate·L⁻¹(height)) for variance 2, where the ladder height H(t) is t and L⁻¹(t) is the passage over t."""
    return ls.ControlledProcess(process, 0, upper=ls.Stop(height)).exit("upper", rate)


rho, zeta = symbols("varrho zeta", negative=True)
paper.erratum(
    "Lemma 5.2",
    named(r"\mathrm{E}e^{\varrho L^{-1}(t)+\zeta H(t)}", rises_by(unit, t, -rho) * exp(zeta * t)),
    printed=exp(named(r"\kappa(\varrho,\zeta)", kappa(unit, rho, zeta)) * t),
    corrected=exp(-named(r"\kappa(-\varrho,-\zeta)", kappa(unit, -rho, -zeta)) * t),
    given=[rho > -Rational(1, 4)],
    note=(
        "This is not the κ of Lemma 5.3 and the proofs, for which q − φ(ζ) = κ(q, ζ)·(ψ(q) − ζ): "
        f"three minus signs are missing. Shown {FOR_UNIT}."
    ),
)
paper.unchecked("Lemma 5.3", "a cited statement about the ladder process, with the κ that Lemma 5.2 misstates")
paper.unchecked("before Lemma 5.4: convolution equivalence", "a definition")

tempered = ls.TemperedStableProcess(Rational(3, 2), 1) + ls.Drift(-1)
jump_tail = uppergamma(-Rational(3, 2), x) / Gamma(-Rational(3, 2))
weight, turn = q / (q - tempered.exponent(-1)) ** 2, tempered.right_inverse(q)
equivalent = (
    "For tempered stable input with index 3/2, tempering 1 and drift −1, so α = 1, against the model's asymptote."
)


def constant(process, correction, tail):
    return Limit(ls.CorrectedQueue(process, q, correction).tail_asymptote(x) / tail, x, oo)


paper.unchecked("(5.4)", "no model gives the tail of X at an exponential time")
paper.claim(
    "(5.5)", lambda: constant(tempered, ls.ResetTo(0), jump_tail), weight * (turn + 1) / turn, [q > 1], note=equivalent
)
heavy = ls.MG1(lam, ls.Lomax(3, 1))
paper.claim(
    "after (5.5)",
    lambda: constant(heavy, ls.ResetTo(0), lam / (1 + x) ** 3),
    1 / q,
    note="For the supremum and Lomax jumps, against the model's asymptote.",
)
paper.unchecked("(5.6)", "a limit for the ladder height process, as are the other limits in the proof of Lemma 5.4")
paper.trusted("after (5.6): the factorisation", WIENER_HOPF)


def downward_ladder(height):
    return Integral(named(r"\mathrm{E}e^{-q\hat{L}^{-1}(t)}", falls_by(X, t)) * exp(-alpha * height), (t, 0, oo))


paper.erratum(
    "after (5.6): the downward ladder",
    named(r"\frac{1}{\psi(q)+\alpha}", 1 / (Phi + alpha)),
    printed=downward_ladder(named(r"\hat{H}(t)", -t)),
    corrected=downward_ladder(-named(r"\hat{H}(t)", -t)),
    given=[alpha < Phi],
    kind="proof",
    note="The proof has chosen Ĥ(t) = −t, so Ĥ needs the other sign in this integral. The value that it uses is right.",
)
paper.claim(
    "Theorem 5.1",
    lambda: constant(tempered, ls.ResetTo(b), jump_tail),
    weight * exp(b)
    + weight * (turn + 1) / turn * integral(lambda u: (1 - exp(-u)) * turn * exp(-turn * (u + b)), 0, oo),
    [q > 1],
    note=f"{equivalent} F = b, so c = 0.",
)


def light_tail(level):
    """A tail in the class of index α."""
    return exp(-alpha * level) / (1 + level) ** 3


paper.erratum(
    "after Theorem 5.1: (B − y)⁺",
    named(
        r"\lim_{x\to\infty}\frac{\mathrm{P}((B-y)^{+}>x)}{\bar{\Pi}(x)}",
        Limit(c * light_tail(x + y) / light_tail(x), x, oo),
    ),
    printed=c,
    corrected=c * exp(-alpha * y),
    given=[c <= 1],
    note=(
        "The text says that F(y) = (B − y)⁺ meets the conditions of the theorem, which ask for one c for all y. "
        "That fails if α and c are positive. The Lévy tail is exp(−αx) over the cube of 1 + x; B has c times it."
    ),
)
paper.claim(
    "after Theorem 5.1: subexponential jumps",
    lambda: constant(heavy, ls.ResetTo(ls.Lomax(3, b)), lam / (1 + x) ** 3),
    b**3 / lam + 1 / q,
    note="For Lomax jumps and a Lomax B of scale b, against the model's asymptote.",
)
up, gamma = named(r"\psi(q)", up), named(r"\gamma", decay)
paper.erratum(
    "(5.7)",
    named("q", q),
    printed=named(r"\log\mathrm{E}e^{\psi(q)X(1)}", jumps.exponent(-up)),
    corrected=named(r"\log\mathrm{E}e^{\gamma X(1)}", jumps.exponent(-gamma)),
    given=[q < 1],
    note=(
        "Lemma 5.4 has turned the exponent round, so its root is γ. The paper gives γ the letter of the right inverse, "
        f"and the proof of Theorem 5.2 takes the two as equal. Shown {FOR_JUMPS}."
    ),
)
paper.unchecked("(5.8) and (5.9)", "assumptions")
at_zero = named(r"\kappa(q,0)", q / up)


def cramer(rate):
    """κ(q, 0)/(rate·m(q)), with m(q) the slope of κ at −rate."""
    return at_zero / (rate * named("m(q)", kappa(jumps, q, y).diff(y).subs(y, -rate)))


paper.erratum(
    "Theorem 5.2: the rate",
    named(r"\mathrm{P}(Z>x)", M.sf(x)),
    printed=cramer(up) * exp(-up * x),
    corrected=cramer(gamma) * exp(-gamma * x),
    given=[q < 1],
    repeats="(5.7)",
    note=f"Shown {FOR_JUMPS}, where the asymptote is exact, and for F = 0, where Z is the supremum.",
)
remainder_moment = exp(-up * b) + integral(lambda u: exp(gamma * (b - u)) * up * exp(-up * u), 0, b)
paper.erratum(
    "Theorem 5.2: the constant",
    named("C", Limit(exp(decay * x) * ls.simplify(reset.stationary().sf(x), [x > b]), x, oo)),
    printed=named(r"\mathrm{P}(-\underline{X}(e_q)>F(Z))", falls_by(jumps, b)) * cramer(gamma),
    corrected=named(r"\mathrm{E}e^{\gamma(F(Z)+\underline{X}(e_q))^{+}}", remainder_moment) * cramer(gamma),
    note=f"Even with γ as the rate, the constant is right only for F = 0. Shown {FOR_JUMPS}, and F = b.",
)
unit_gamma = unit.right_inverse(q) + 1


def tilted_renewal(name, rate):
    density = rises_by(unit.tilted(-unit_gamma), x, rate)
    return exp(-named(r"\gamma", unit_gamma) * x) * named(name, density)


paper.erratum(
    "Theorem 5.2: the change of measure",
    named(r"U^{(q)}(\mathrm{d}x)", rises_by(unit, x, q)),
    printed=tilted_renewal(r"U^{(q)}_{\gamma}(\mathrm{d}x)", q),
    corrected=tilted_renewal(r"U^{(0)}_{\gamma}(\mathrm{d}x)", 0),
    kind="proof",
    note=f"The tilt brings the discount, so the tilted measure must have none. Shown for the densities, {FOR_UNIT}.",
)
paper.unchecked("Theorem 5.2: the renewal theorem", "steps about the ladder process; their result is the case F = 0")
paper.erratum(
    "Theorem 5.2: the downward exponent",
    named(r"\hat{\kappa}(q,\gamma)", decay - log(falls_by(jumps, 1))),
    printed=2 * gamma,
    corrected=up + gamma,
    kind="proof",
    repeats="(5.7)",
    note=f"The proof needs only that it is positive. Shown {FOR_JUMPS}.",
)
paper.erratum(
    "Theorem 5.2: the last step",
    named(r"\lim_{x\to\infty}e^{\gamma x}\mathrm{P}(X(e_q)>x)", Limit(exp(decay * x) * free_tail(x), x, oo)),
    printed=0,
    corrected=cramer(gamma) * up / (up + gamma),
    kind="proof",
    repeats="Theorem 5.2: the constant",
    note=(
        "It starts here: the tail of X at an exponential time is of the order of that of its supremum, "
        f"not of a smaller one. Shown {FOR_JUMPS}."
    ),
)
