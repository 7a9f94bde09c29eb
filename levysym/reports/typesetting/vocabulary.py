"""The commands that only print mathematics, and that amsmath, amssymb and latex2mathml all know."""

from levysym.tex.notation import ACCENTS, GREEK


def _commands(names: str) -> frozenset[str]:
    return frozenset("\\" + name for name in names.split())


def _pairs(lines: str) -> dict[str, str]:
    """On each line, the first stands for the others."""
    return {other: line.split()[0] for line in lines.splitlines() for other in line.split()[1:]}


FUNCTIONS = _commands(
    """
    exp log ln lg sin cos tan cot sec csc sinh cosh tanh coth arcsin arccos arctan arg deg dim hom ker
    lim limsup liminf max min sup inf det gcd Pr
    """
)
LARGE_OPERATORS = _commands("sum prod coprod int iint iiint oint bigcup bigcap bigvee bigwedge bigoplus bigotimes")
RELATIONS = frozenset("=<>") | _commands(
    """
    le leq ge geq ne neq leqslant geqslant leqq geqq equiv approx sim simeq cong doteq propto asymp ll gg lesssim gtrsim
    prec succ preceq succeq in notin ni subset subseteq subsetneq supset supseteq perp parallel mid nmid models vdash
    triangleq nleq ngeq nless ngtr nsim to gets mapsto longmapsto rightarrow leftarrow leftrightarrow Rightarrow
    Leftarrow Leftrightarrow longrightarrow longleftarrow longleftrightarrow Longrightarrow Longleftarrow
    Longleftrightarrow uparrow downarrow nearrow searrow hookrightarrow rightsquigarrow
    """
)
OPENERS = frozenset("([") | _commands("{ langle lfloor lceil lvert lVert")
CLOSERS = frozenset(")]") | _commands("} rangle rfloor rceil rvert rVert")
DELIMITERS = OPENERS | CLOSERS | frozenset("|/.") | _commands("| backslash uparrow downarrow")
SPACES = _commands(", : ; ! quad qquad")
SYMBOLS = (
    frozenset("+-*,;:!?@")
    | FUNCTIONS
    | LARGE_OPERATORS
    | RELATIONS
    | DELIMITERS
    | SPACES
    | _commands(" ".join(GREEK))
    | _commands(
        """
        pm mp cdot times div ast star circ bullet wedge vee cap cup sqcup uplus setminus oplus ominus otimes odot bmod
        diamond dagger ddagger infty partial nabla prime emptyset varnothing forall exists nexists neg top bot aleph
        hbar imath jmath Re Im wp varkappa sharp flat natural angle triangle square blacksquare complement therefore
        because ldots cdots vdots ddots
        """
    )
)
SIZES = _commands(" ".join(size + side for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")))
FONTS = _commands("mathrm mathit mathbf mathsf mathtt mathcal mathbb mathfrak boldsymbol")
MARKS = _commands(" ".join(ACCENTS)) | _commands("breve acute grave mathring overrightarrow underbrace overbrace")
ARGUMENTS = {
    **dict.fromkeys(FONTS | MARKS | _commands("sqrt pmod xrightarrow xleftarrow"), 1),
    **dict.fromkeys(_commands("frac tfrac dfrac binom overset underset"), 2),
}
WITH_AN_OPTION = _commands("sqrt xrightarrow xleftarrow")
TEXTS = _commands("text textrm textit textbf textsf texttt textnormal textup textsc textsl emph mbox hbox")
SWITCHES = {rf"\{name}": rf"\math{name}" for name in ("rm", "it", "bf", "sf", "tt", "cal")}
INFIXES = {r"\over": r"\frac", r"\choose": r"\binom"}
REFERENCES = _commands("ref eqref cref Cref autoref cite")
UNPRINTED_ARGUMENT = _commands("label tag")
KERNS = _commands("kern mkern hskip mskip")
UNPRINTED = _commands(
    """
    displaystyle textstyle scriptstyle scriptscriptstyle limits nolimits nonumber notag allowbreak relax strut mathstrut
    qed qedhere mathop mathord mathbin mathrel mathopen mathclose mathinner mathpunct nobreak begingroup endgroup hline
    normalcolor boldmath unboldmath tiny scriptsize footnotesize small normalsize large Large IEEEnonumber IEEEyesnumber
    / - * footnotemark nonscript ignorespaces unskip mit cancel bcancel xcancel ensuremath num eqno leqno
    """
)
# The columns of each environment, and its brackets.
TABLES = {
    **dict.fromkeys(("cases", "dcases"), ("l", r"\{", ".")),
    **dict.fromkeys(("rcases", "drcases"), ("l", ".", r"\}")),
    **dict.fromkeys(("matrix", "smallmatrix", "gathered", "multlined"), ("c", ".", ".")),
    **dict.fromkeys(("aligned", "alignedat", "split", "align"), ("rl", ".", ".")),
    **dict.fromkeys(("array", "tabular", "lgathered", "rgathered", "IEEEeqnarraybox"), ("l", ".", ".")),
    "subarray": ("", ".", "."),
    "pmatrix": ("c", "(", ")"),
    "bmatrix": ("c", "[", "]"),
    "Bmatrix": ("c", r"\{", r"\}"),
    "vmatrix": ("c", "|", "|"),
    "Vmatrix": ("c", r"\|", r"\|"),
}
WITH_COLUMNS = ("array", "subarray", "alignedat", "tabular", "IEEEeqnarraybox")
SAME = _pairs(
    r"""
    \mathcal \mathscr
    \mathbb \mathds \mathbbm \Bbb
    \boldsymbol \bm \pmb
    \binom \dbinom \tbinom
    \overset \stackrel \cancelto
    \operatorname \operatornamewithlimits
    \bmod \mod
    \Longrightarrow \implies
    \Longleftarrow \impliedby
    \Longleftrightarrow \iff
    \cdots \dotsb \dotsm \dotsi
    \ldots \dotsc \dotso \hdots
    \square \Box
    \wedge \land
    \vee \lor
    \neg \lnot
    \cdot \cdotp
    \quad \hfill
    \, \thinspace
    \; \> \enspace \medspace \thickspace \space ~
    \! \negthinspace \negmedspace \negthickspace
    \\ \cr \newline
    \{ \lbrace
    \} \rbrace
    \| \Vert
    | \vert
    [ \lbrack
    ] \rbrack
    ( \lparen
    ) \rparen
    < \lt
    > \gt
    : \colon \vcentcolon
    """
)
RUNS = {
    **dict.fromkeys((r"\coloneqq", r"\coloneq", r"\defeq", "≔"), ":="),
    **dict.fromkeys((r"\eqqcolon", r"\eqcolon", "≕"), "=:"),
}
UNDER_A_MARK = {r"\xlongequal": "=", r"\xRightarrow": r"\Longrightarrow", r"\xLeftrightarrow": r"\Longleftrightarrow"}
