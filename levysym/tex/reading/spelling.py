"""The one spelling of each symbol of mathematics, and the token that carries it."""

from dataclasses import dataclass, field

from levysym.algebra.names import LETTERS

WORD, TEXT, NAME, DIFFERENTIAL = r"\operatorname", r"\text", r"\mathit", r"\dd"
EXPECTATIONS = (r"\mathrm{E}", r"\mathrm{P}", r"\mathrm{V}", r"\mathrm{Var}", r"\mathrm{Cov}")
INDICATOR, DOTS = r"\mathbf{1}", r"\dots"
IN_LAW, ASKED = r"\overset{d}{=}", r"\overset{!}{=}"
DIGIT_COMMA = "{,}"
ASIDE = r"\("  # opens a formula among the words of a \text
UNREADABLE = r"\unreadable"  # its `word` says why
THIN = r"\,"

EQUALS, DEFINES, ORDERS = ("=", r"\equiv"), (":=", "=:"), ("<", ">", r"\le", r"\ge", r"\ne", r"\in")
OTHER_RELATIONS = r"\approx \sim \to \propto \ll \gg \subset \subseteq \notin \downarrow \uparrow \asymp".split()
RELATION_SIGNS = frozenset((*EQUALS, *DEFINES, *ORDERS, *OTHER_RELATIONS, IN_LAW, ASKED))

# On each line, the first spelling stands for the others.
_SAME = r"""
    \frac \dfrac \tfrac
    \binom \dbinom \tbinom
    \le \leq \leqslant \leqq ≤ ⩽
    \ge \geq \geqslant \geqq ≥ ⩾
    \ne \neq ≠
    < \lt
    > \gt
    \wedge \land ∧
    \vee \lor ∨
    \cdot \times \cdotp · × ⋅ ∙
    / \div ÷ ∕
    - − –
    \infty ∞
    \int ∫
    \sum ∑
    \prod ∏
    \to \rightarrow \longrightarrow →
    \downarrow \searrow ↓
    \uparrow \nearrow ↑
    \in ∈
    \dots \ldots \cdots \dotsc \dotsb \dotsm \dotso \dotsi \hdots \vdots … ⋯
    \{ \lbrace
    \} \rbrace
    [ \lbrack
    ] \rbrack
    | \vert
    ' \prime ′ ’
    * \ast ∗
    \star ⋆ ★
    ( \lparen
    ) \rparen
    \| \Vert ‖
    \mid ∣
    \equiv ≡
    \mp ∓
    \cancel \bcancel \xcancel
    \underbrace \overbrace
    \quad \qquad \hfill
    \partial ∂
    \approx \simeq \doteq \cong ≈
    \implies \Rightarrow \Longrightarrow \therefore ⇒ ⟹
    \iff \Leftrightarrow \Longleftrightarrow \impliedby \Leftarrow ⇔
    := \coloneqq \coloneq \Coloneqq \triangleq \defeq ≔
    =: \eqqcolon \eqcolon ≕
    \sqrt √
    \hat \widehat
    \tilde \widetilde
    \bar \overline
    \boldsymbol \bm \pmb
    \mathrm{P} \Pr ℙ
    \mathrm{E} 𝔼
    \mathbf{1} 𝟙 𝟏
    \mu µ
    \phi ϕ
    \pi π
    \epsilon ϵ
    \ell ℓ
    : \colon \vcentcolon
    \\ \cr \newline
    \overset \stackrel
    \pm ±
    \mapsto ↦
    \lfloor ⌊
    \rfloor ⌋
    \lceil ⌈
    \rceil ⌉
"""
SPELLING = {other: line.split()[0] for line in _SAME.splitlines() for other in line.split()[1:]}
SPELLING |= {letter: "\\" + name for letter, name in LETTERS.items()}
NOTHING = frozenset(
    r"""
    \displaystyle \textstyle \scriptstyle \scriptscriptstyle \limits \nolimits \nonumber \notag \allowbreak \relax
    \strut \mathstrut \qed \qedhere \Box \square \blacksquare \mathop \mathord \mathbin \mathrel \mathopen \mathclose
    \mathinner \mathpunct \nobreak \begingroup \endgroup \hline \normalcolor \boldmath \unboldmath \tiny \scriptsize
    \footnotesize \small \normalsize \large \Large \negthinspace \negmedspace \negthickspace \IEEEnonumber
    \IEEEyesnumber \/ \- \* \footnotemark \nonscript \ignorespaces \unskip \it \mit
    """.split()
)
THIN_SPACES = frozenset([*r"\, \; \: \> ~ \enspace \thinspace \medspace \thickspace \space".split(), *"\u2009\u202f"])


@dataclass(frozen=True)
class Token:
    """`position` counts the pieces of the formula. `space` is what follows it in the source: nothing, " " or THIN."""

    text: str
    position: int
    word: str = ""  # the content of \text, \operatorname and their kin
    space: str = ""
    last: int = 0  # the position of its last piece, if it has several
    font: str = field(default="", compare=False)  # that it is typed in, where this hardly shows in print

    @property
    def end(self) -> int:
        return max(self.position, self.last)

    @property
    def is_number(self) -> bool:
        return self.text[-1:] in tuple("0123456789") and self.text[0] != "\\"
