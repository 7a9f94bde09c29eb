import pytest

import levysym as ls
from levysym.tex.expanding.expander import new_state, printed
from levysym.tex.expanding.pieces import END_OF_FILE, Source


def prints(text):
    state = new_state()
    state.stream.open(Source("text", text))
    return "".join(piece.text for piece in printed(state) if piece.text not in (END_OF_FILE, " ", "{", "}"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\newcommand{\p}[2][2]{#2^#1}\p x\p[3]{y}", "x^2y^3"),
        (r"\def\pair(#1,#2){#2#1}\pair(a,{b,c})", "b,ca"),
        (r"\def\a{1}\let\b\a\def\a{2}\edef\c{\a}\def\a{3}\a\b\c", "312"),
        (r"\def\a{1}{\def\a{2}\a}\a{\gdef\a{3}}\a", "213"),
        (r"\def\name{x}\expandafter\def\csname my\name\endcsname{y}\myx", "y"),
        (r"\providecommand{\abs}[1]{<#1>}\providecommand{\abs}{no}\abs x", "<x>"),
        (r"\NewDocumentCommand{\f}{s O{a} d() m}{\IfBooleanT{#1}{!}#2\IfValueT{#3}{#3}#4}\f*(b){c}\f[x]y", "!abcxy"),
        (r"\DeclarePairedDelimiterX{\ip}[2]{<}{>}{#1,#2}\ip*{a}{b}\ip[\big]cd", r"\left<a,b\right>\left<c,d\right>"),
        (r"\makeatletter\def\f{\@ifstar{a}{b}}\f*\f c", r"\makeatletterabc"),
        (r"\newif\ifa\ifa 1\else 2\fi\atrue\ifa 3\ifa 4\else 5\fi\else 6\fi\unless\ifa 7\fi", "234"),
        (r"\newif\ifa\iffalse \ifa 1\else 2\fi \ifunknown 3\fi x\iff y\else 4\fi", "4"),
        (r"\def\v{1}\if1\v a\fi\if0\v b\fi\if0 c\fi\ifnum\v<2 d\fi\ifodd 12 e\fi\ifcase\v f\or g\or h\fi", "adg"),
        (r"\def\a{x}\def\b{x}\ifx\a\b 1\fi\ifx\c\undefined 2\fi\ifdefined\a 3\fi\ifdefined\c 4\fi", "123"),
        (r"\newcounter{v}\stepcounter{v}\ifnum\value{v}=1 a\fi\newcount\n\n=3 \ifnum\n>3 b\else c\fi", "ac"),
        (r"\newtoggle{t}\iftoggle{t}ab\toggletrue{t}\iftoggle{t}cd\nottoggle{t}ef\newbool{u}\ifbool{u}gh", "bcfh"),
        (r"\newboolean{b}\ifthenelse{\NOT\boolean{b}\AND\(1<0\OR\equal{x}{x}\)}{yes}{no}", "yes"),
        (r"\ifmystery a\else b\fi", r"%unsure \ifmysteryab%sure"),
        (r"\excludecomment{old}a\begin{old}{b\end{old}c\begin{comment}d\end{comment}", "ac"),
        (
            r"\let\proof\comment\begin{proof}a\end{proof}b\NewEnviron{off}{}\begin{off}c\end{off}",
            r"b\begin{off}\end{off}",
        ),
        (r"\newenvironment{off}{\setbox0\vbox\bgroup}{\egroup}\begin{off}a\end{off}b", r"\begin{off}\end{off}b"),
        (r"\newcommand{\todo}[1]{TODO #1}a\todo{b}\sout{c}\deleted[id=x]{d}\replaced{e}{f}\added{g}", "aeg"),
        (r"\def\DIFdel#1{\tiny#1}a\DIFdel{b}\DIFdelbegin c\DIFdelend\DIFaddbegin\DIFadd{d}\DIFaddend", "ad"),
        (r"a\verb|$b$|\lstinline{c%}\Sexpr{d{e}}f % g", "a\ufffc\ufffc\ufffcf"),
    ],
)
def test_what_is_printed(text, expected):
    assert prints(text) == expected


@pytest.mark.parametrize(
    "definitions",
    [r"\def\a{\a x}", r"\def\a{\a\a}", r"\def\b#1{#1#1}\def\a{\b\b}", r"\def\b#1{\b{#1#1}}\def\a{\b x}"],
    ids=["recursion", "a tree", "self-application", "doubling"],
)
def test_a_macro_that_never_ends_costs_only_itself(definitions):
    text = prints(definitions + r"\def\c{fine}" + r"\a \c " * 300)
    assert text.count("is recursive") == text.count("fine") == 300


def test_a_name_that_expands_to_nothing_for_ever_is_refused():
    definitions = "".join(rf"\def\{a}{{{(chr(92) + b) * 500}}}" for a, b in zip("abcde", "bcdef", strict=True))
    with pytest.raises(ls.LimitError):
        prints(definitions + r"\def\f{}\begin{\a}")
