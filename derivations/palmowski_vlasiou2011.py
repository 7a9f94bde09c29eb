"""Z. Palmowski and M. Vlasiou, "A Lévy input model with additional state-dependent services" (2011)."""

from reading import SOURCE, integral
from sympy import Limit, Max, Piecewise, Product, Rational, S, Sum, exp, oo, sqrt, symbols, uppergamma
from sympy import gamma as Gamma

import levysym as ls

paper = ls.Derivation(
    "Palmowski and Vlasiou (2011)",
    f"{SOURCE} The paper's ψ and Φ are shown as φ and ψ. After Lemma 2.2, r is the true potential density.",
)

x, y, s, q, b, alpha, theta, lam, mu, p, beta, sigma = symbols(
    "x y s q b alpha theta lambda mu p beta sigma", positive=True
)
j, k, drift = *symbols("j k", integer=True), symbols("d", real=True)
X, B = ls.LevyProcess(), ls.Distribution("B")
psi, Phi = X.exponent, X.right_inverse(q)
model = ls.CorrectedQueue(X, q, ls.ResetTo(B))
brownian, markovian = ls.BrownianMotion(-drift, sigma**2), ls.MG1(lam, ls.Exponential(mu), p)


def W(u):
    return X.W(u, q)


def dW(u):
    return X.W_prime(u, q)


def laplace(f, rate):
    return integral(lambda u: exp(-rate * u) * f(u), 0, oo)


# Section 2.

paper.unchecked("before (2.1): duality", "equalities in law that define the dual process")
paper.unchecked("(2.1) and (2.2)", "assumptions")
paper.claim("(2.3)", laplace(W, theta), 1 / (psi(theta) - q), [theta > Phi])
paper.claim("after (2.3)", X.Z(y, q), 1 + q * integral(W, 0, y))
delta, omega = sqrt(drift**2 + 2 * q * sigma**2) / sigma**2, drift / sigma**2
paper.claim("Example 1", brownian.W(x, q), (exp((-omega + delta) * x) - exp(-(omega + delta) * x)) / (sigma**2 * delta))
high, low = ((q + lam - mu * p + sign * sqrt((q + lam - mu * p) ** 2 + 4 * p * q * mu)) / (2 * p) for sign in (1, -1))
high, low = paper.named("q^{+}", high), paper.named("q^{-}", low)
A_high, A_low = paper.named("A_{+}", (mu + high) / (high - low)), paper.named("A_{-}", (mu + low) / (high - low))
paper.claim("Example 2: the exponent", markovian.exponent(theta), p * theta - lam * theta / (mu + theta))
paper.claim("Example 2: the roots", [markovian.right_inverse(q), q], [high, p * low - lam * low / (mu + low)])
paper.claim("Example 2: W", markovian.W(x, q), (A_high * exp(high * x) - A_low * exp(low * x)) / p)


def supremum_transform(X, at):
    return q * (at - X.right_inverse(q)) / (X.right_inverse(q) * (X.exponent(at) - q))


def supremum_density(u):
    return q / Phi * dW(u) - q * W(u)


paper.claim("Lemma 2.1", model.supremum().lst(alpha), supremum_transform(X, alpha))
paper.claim("Lemma 2.1: density", model.supremum().pdf(x), supremum_density(x))
paper.unchecked("before Lemma 2.2: the potential measure", "a definition, and three steps towards (2.4)")
r = model.potential_density(x, y)
without_atom = integral(lambda z: exp(-Phi * z) * (dW(y - x + z) - Phi * W(y - x + z)), Max(x - y, 0), x)
with_atom = without_atom + Piecewise((exp(-Phi * (x - y)) * W(0), y < x), (0, True))
paper.erratum(
    "Lemma 2.2",
    r,
    printed=without_atom,
    corrected=with_atom,
    note=(
        "For bounded variation and y < x, the atom W(0) of the measure in (2.4) is lost, "
        "although (2.1) allows such a process."
    ),
)
paper.claim("(2.4)", r, with_atom)

# Section 3.

kernel = model.kernel(x)
paper.unchecked("(3.1)", "a definition")
paper.erratum(
    "Lemma 3.1",
    kernel.atom(0),
    printed=exp(-Phi * x) * W(0),
    corrected=q / Phi * exp(-Phi * x) * W(0),
    note="The atom lacks the factor q/Φ(q).",
)
paper.erratum(
    "(3.2)",
    kernel.pdf(y),
    printed=q * paper.named("r^{(q)}(x,y)", r) + exp(-Phi * x) * (q / Phi * W(y) - q * W(y)),
    corrected=q * paper.named("r^{(q)}(x,y)", r) + exp(-Phi * x) * supremum_density(y),
    kind="transcription",
    note="The first W lacks its prime, which the proof has.",
)
paper.claim("after (3.2): the density", kernel.pdf(y), q * with_atom + exp(-Phi * x) * supremum_density(y))
paper.claim(
    "Lemma 3.1: against Starreveld's Theorem 2.1.1",
    q / Phi * exp(-Phi * x) * W(0) + laplace(lambda u: (q * r + exp(-Phi * x) * supremum_density(y)).subs(y, u), alpha),
    q / (q - psi(alpha)) * (exp(-alpha * x) - alpha / Phi * exp(-Phi * x)),
    [alpha > Phi],
    note="With the corrected atom.",
)
continuous_part = laplace(lambda u: (q * r + exp(-Phi * x) * supremum_density(y)).subs(y, u), alpha)
paper.erratum(
    "Theorem 3.1",
    ls.CorrectedQueue(X, q, ls.ResetTo(x)).stationary().lst(alpha),
    printed=continuous_part + W(0) * exp(-Phi * x),
    corrected=continuous_part + q / Phi * W(0) * exp(-Phi * x),
    given=[alpha > Phi],
    note="It inherits the atom of Lemma 3.1. Shown for F = x and g(y) = exp(−α·y).",
)
complemented = ls.CorrectedQueue(markovian, q, ls.Complement(ls.Exponential(beta)))
before, after = complemented.stationary(), complemented.after_correction()
paper.claim(
    "(3.3)",
    after.lst(s),
    1 - before.lst(beta) + before.lst(beta) * beta / (beta + s),
    note="For Example 4 and g(y) = exp(−s·y).",
)
paper.unchecked("(3.4), (3.6) and (3.7)", "inequalities, as are the other formulas in the proof of Theorem 3.2")


def shortfall(root, lst):
    """E exp(−s·max(F − e, 0)), with e exponential at this rate and F known by its transform."""
    return (root * lst(s) - s * lst(root)) / (root - s)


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
    shortfall(Phi, ls.Deterministic(b).lst),
    note="Given B.",
)
paper.claim("(4.2)", model.stationary().lst(s), supremum_transform(X, s) * shortfall(Phi, B.lst))
paper.erratum(
    "Example 4: the exponent",
    p * theta - lam * integral(lambda z: (1 - exp(-theta * z)) * mu * exp(-mu * z), 0, oo),
    printed=p * theta - lam * theta / (mu * (mu + theta)),
    corrected=markovian.exponent(theta),
    kind="proof",
    note="The factor μ in the denominator is too much; Example 2 has it right.",
)


def true_H(at, lst):
    return q * (lst(high) - lst(at)) / (markovian.exponent(at) - q) if at != 0 else 1 - lst(high)


def printed_H(at, lst):
    first = lst(high) * (high - low) / ((at - high) * (at - low))
    return (
        q
        / p
        * A_low
        * (first - lst(at) * 2 * high / (at**2 - high**2) + lst(at + high - low) * 2 * low / (at**2 - low**2))
    )


at_root = paper.named(r"\tilde{\pi}^{+}(q^{+})", after.lst(high))
restarted = q * at_root * (alpha - high) / (high * (markovian.exponent(alpha) - q))
H = paper.named(r"H(\alpha,\pi^{+})", true_H(alpha, after.lst))
paper.erratum(
    "Example 4: the transform",
    before.lst(alpha),
    printed=H + restarted + (A_high - A_low) / p * at_root,
    corrected=H + restarted,
    note="The transform of the supremum holds the atom already, so the last term is too much.",
)
potential = complemented.potential_density
paper.erratum(
    "Example 4: H",
    q * laplace(lambda u: potential(x, u), theta),
    printed=printed_H(theta, lambda at: exp(-at * x)),
    corrected=true_H(theta, lambda at: exp(-at * x)),
    note="Shown for a measure u with mass 1 at x.",
)
empty, fresh = paper.named(r"\pi^{+}(0)", after.atom(0)), lambda at: beta / (beta + at)
paper.erratum(
    "Example 4: the law after a correction",
    after.lst(theta),
    printed=empty + beta / (beta + theta),
    corrected=empty + (1 - empty) * beta / (beta + theta),
    note="The printed measure has a mass above 1.",
)
true_G = paper.named(r"\mathrm{P}_{0}(V>B)", beta * laplace(complemented.supremum().sf, beta))
from_exponential = 1 - ls.CorrectedQueue(markovian, q, ls.ResetTo(ls.Exponential(beta))).stationary().lst(beta)
from_exponential = paper.named(r"\mathrm{P}_{\epsilon_\beta}(V>B)", from_exponential)
paper.erratum(
    "Example 4: the balance",
    empty,
    printed=empty * true_G + from_exponential,
    corrected=empty * true_G + (1 - empty) * from_exponential,
    note=(
        "It inherits the missing factor 1 − π⁺(0). Its two integrals are P(V > B) from 0 and from an exponential level."
    ),
)
G = beta * q / (p * (beta - low)) * (low - high) / (low * high)
paper.erratum(
    "Example 4: G(q)",
    true_G,
    printed=G,
    corrected=beta * (mu + low) / (mu * (beta - low)),
    note="G is the first integral of the balance.",
)


def numerator(G, H):
    return (
        G * beta / (beta + high)
        + paper.named(r"H(0,\epsilon_\beta)", H(0, fresh))
        - paper.named(r"H(\beta,\epsilon_\beta)", H(beta, fresh))
    )


G, true_G = (paper.named("G(q)", value) for value in (G, true_G))
paper.erratum(
    "Example 4: the atom",
    empty,
    printed=numerator(G, printed_H) / (1 - G),
    corrected=numerator(true_G, true_H) / (1 - true_G + numerator(true_G, true_H)),
    note="With the true G and H, the numerator must also be added to the denominator.",
)
paper.claim(
    "(4.3)", before.lst(s), supremum_transform(markovian, s) * shortfall(high, after.lst), note="For Example 4."
)

half, unit = Rational(1, 2), ls.BrownianMotion(-1, 2)
scaled, root = ls.CorrectedQueue(unit, 2, ls.ScaleBy(half)).stationary().lst, unit.right_inverse(2)
note = "For Brownian motion with drift −1 and variance 2, q = 2 and δ = 1/2."


def g(at):
    return 2 / (2 - unit.exponent(at))


def h(at):
    return 2 * at / (root * (unit.exponent(at) - 2)) * scaled(half * root)


limit = Product(g(half**j * s), (j, 0, oo))
series = scaled(half * root) * s / root * Sum(half**k * Product(g(half**j * s), (j, 0, k)), (k, 0, oo))
paper.claim("(4.4)", scaled(s), g(s) * scaled(half * s) + h(s), [s < root], note=note)
paper.claim(
    "after (4.4): first form",
    scaled(s),
    limit + Sum(h(half**k * s) * Product(g(half**j * s), (j, 0, k - 1)), (k, 0, oo)),
    [s < root],
    note=note,
)
paper.erratum(
    "after (4.4): second form",
    scaled(s),
    printed=limit + series,
    corrected=limit - series,
    given=[s < root],
    note=f"The sign of the series is lost. {note}",
)

# Section 5. Here the paper's ψ(α) is log E exp(α·X(1)), which is φ(−α).

reset = ls.CorrectedQueue(brownian, q, ls.ResetTo(b))
M, up = reset.supremum(), brownian.right_inverse(q)
decay = delta + omega


def free_tail(level):
    """P(X(e_q) > level), for a positive level."""
    return integral(lambda u: up * exp(-up * u) * M.sf(level + u), 0, oo)


paper.claim(
    "(5.1)",
    reset.stationary().sf(x),
    free_tail(x - b) + integral(lambda u: (M.sf(x) - M.sf(x + u)) * up * exp(-up * (u + b)), 0, oo),
    [x > b],
    note="For Brownian motion and F = b.",
)
paper.unchecked("(5.2) and (5.3)", "inequalities")
paper.unchecked("Lemmas 5.2 and 5.3", "statements about the ladder process, which no model holds")
paper.unchecked("before Lemma 5.4: convolution equivalence", "a definition")

tempered = ls.TemperedStableProcess(Rational(3, 2), 1) + ls.Drift(-1)
jump_tail = uppergamma(-Rational(3, 2), x) / Gamma(-Rational(3, 2))
weight, turn = q / (q - tempered.exponent(-1)) ** 2, tempered.right_inverse(q)
equivalent = (
    "For tempered stable input with index 3/2, tempering 1 and drift −1, so α = 1, against the model's asymptote."
)


def constant(process, correction, tail):
    return Limit(ls.CorrectedQueue(process, q, correction).tail_asymptote(x) / tail, x, oo)


paper.claim(
    "(5.4)", lambda: constant(tempered, ls.ResetTo(0), jump_tail) * turn / (turn + 1), weight, [q > 1], note=equivalent
)
paper.claim(
    "(5.5)", lambda: constant(tempered, ls.ResetTo(0), jump_tail), weight * (turn + 1) / turn, [q > 1], note=equivalent
)
heavy = ls.MG1(lam, ls.Lomax(3, 1))
paper.claim(
    "after (5.5)",
    lambda: constant(heavy, ls.ResetTo(0), lam / (1 + x) ** 3),
    1 / q,
    note="For Lomax jumps, against the model's asymptote.",
)
paper.unchecked("(5.6)", "limits for the ladder height process, as are the other formulas in the proof of Lemma 5.4")
paper.claim(
    "after (5.6): the factorisation",
    q / (q - brownian.exponent(-alpha)),
    M.lst(alpha).subs(alpha, -alpha) * up / (up + alpha),
    note="For Brownian motion.",
)
paper.claim(
    "Theorem 5.1",
    lambda: constant(tempered, ls.ResetTo(b), jump_tail),
    weight * exp(b)
    + weight * (turn + 1) / turn * integral(lambda u: (1 - exp(-u)) * turn * exp(-turn * (u + b)), 0, oo),
    [q > 1],
    note=f"{equivalent} F = b, so c = 0.",
)
paper.claim(
    "after Theorem 5.1",
    lambda: constant(heavy, ls.ResetTo(ls.Lomax(3, b)), lam / (1 + x) ** 3),
    b**3 / lam + 1 / q,
    note="For Lomax jumps and a Lomax B of scale b, against the model's asymptote.",
)
paper.erratum(
    "(5.7)",
    -M.pdf(x).diff(x) / M.pdf(x),
    printed=up,
    corrected=decay,
    note=(
        "The tail decays at the rate γ with φ(−γ) = q. "
        "That is not the Φ(q) of the other sections, which Theorem 5.2 also uses. Shown for Brownian motion."
    ),
)
paper.unchecked("(5.8) and (5.9)", "assumptions")
ladder = (q - brownian.exponent(y)) / (up - y)
cramer = paper.named(r"\kappa(q,0)", q / up) / (
    paper.named("gamma", decay) * paper.named("m(q)", ladder.diff(y).subs(y, -decay))
)
up, gamma = paper.named(r"\psi(q)", up), paper.named("gamma", decay)
paper.erratum(
    "Theorem 5.2",
    Limit(exp(decay * x) * ls.simplify(reset.stationary().sf(x), [x > b]), x, oo),
    printed=exp(-up * b) * cramer,
    corrected=(up * exp(gamma * b) + gamma * exp(-up * b)) / (up + gamma) * cramer,
    note="Even with γ for Φ(q) in the exponent, the constant is right only for F = 0. Its first factor must be "
    "E exp(γ·max(F − e, 0)), with e exponential at rate Φ(q). Shown for Brownian motion and F = b.",
)
paper.unchecked(
    "Theorem 5.2: the change of measure",
    "steps about the renewal measure of the ladder process; their result is the next claim",
)
paper.claim(
    "Theorem 5.2: the supremum",
    Limit(exp(decay * x) * M.sf(x), x, oo),
    cramer,
    note="With γ for Φ(q), for Brownian motion.",
)
paper.erratum(
    "Theorem 5.2: the last step",
    Limit(exp(decay * x) * free_tail(x), x, oo),
    printed=S.Zero,
    corrected=cramer * up / (up + gamma),
    kind="proof",
    note="The tail of X at an exponential time is of the same order as that of its supremum, not of a smaller one.",
)
