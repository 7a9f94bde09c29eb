"""TeX itself is the witness: two formulas are read alike exactly if it prints the same glyphs at the same sizes."""

import re

from helpers import article, needs_tex, typeset
from hypothesis import given, settings
from hypothesis import strategies as st

import levysym as ls

MACROS = r"""\newcommand{\rev}[1]{{\color{blue}#1}}\newcommand{\same}[1]{#1}\newcommand{\opt}[2][]{{#2}#1}
\def\upto#1;{#1}\newif\iflong\longtrue\newcommand{\ifso}[1]{\iflong#1\else q\fi}"""
WRAPPERS = (r"{%s}", r"\textcolor{red}{%s}", r"\rev{%s}", r"\same{%s}", r"\ensuremath{%s}", r"\opt{%s}", r"\upto{%s};")
WRAPPERS += (r"\ifso{%s}",)
FRAMES = (r"\boxed{%s}", r"\underbrace{%s}_{}", r"\overbrace{%s}^{}")  # they set their content in display style
GLYPH = re.compile(r"^\.+\\(?:OML|OT1|OMS)/\w+/\w+/\w+/(\d+) (.+)$", re.MULTILINE)
letters = st.sampled_from(["a", "b", "c", r"\rho ", r"\mu "])


@st.composite
def atoms(draw, depth):
    """The parts of a formula, each as a plain and a disguised text. Brackets and scripts are parts of their own."""
    parts = []
    for term in range(draw(st.integers(1, 3))):
        parts += [(sign, sign) for sign in [draw(st.sampled_from("+-"))] * bool(term)]
        parts += [(c, c) for c in draw(st.sampled_from(["", "", "2", "12", "0.5", "3.25"]))]
        kind = draw(st.sampled_from(["letter", "letters", "brackets", "fraction", "power"][: 5 if depth else 2]))
        if kind == "brackets":
            parts += [("(", "("), *draw(atoms(depth - 1)), (")", ")"), ("^2", "^2")]
        elif kind == "fraction":
            top, bottom = draw(disguised(0)), draw(disguised(0))
            parts.append(tuple(rf"\frac{{{a}}}{{9+{b}}}" for a, b in zip(top, bottom, strict=True)))
        else:
            parts += [(c, c) for c in draw(st.lists(letters, min_size=1, max_size=1 + (kind == "letters")))]
        if kind == "power":  # only a wrapper that makes a group raises the whole sum
            parts.append(("^{u+v}", "^" + draw(st.sampled_from([WRAPPERS[0], *WRAPPERS[2:5]])) % "u+v"))
    return parts


@st.composite
def disguised(draw, depth, wrappers=WRAPPERS):
    parts = draw(atoms(depth))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.sampled_from([i for i, (plain, _) in enumerate(parts) if plain[0] != "^"]))
        stop = draw(st.integers(start + 1, len(parts)))
        is_raised = stop < len(parts) and parts[stop][0][0] == "^"
        plain, hidden = ("".join(texts) for texts in zip(*parts[start:stop], strict=True))
        parts[start:stop] = [(plain, draw(st.sampled_from(WRAPPERS if is_raised else wrappers)) % hidden)]
    return tuple("".join(texts) for texts in zip(*parts, strict=True))


def glyphs(formulas, folder):
    boxes = "\n".join(
        rf"\setbox0\hbox{{$\displaystyle {formula}$}}\wlog{{FORMULA}}\shipout\box0" for formula in formulas
    )
    settings = r"\showboxdepth=99 \showboxbreadth=9999 \tracingoutput=1 "
    typeset(article(MACROS + settings + boxes, "amsmath,color"), folder)
    return [GLYPH.findall(box) for box in (folder / "document.log").read_text(errors="replace").split("FORMULA")[1:]]


def reading(formula):
    try:
        return ls.parse_latex(MACROS + formula)
    except ls.ParseError as error:
        return error.reason


@needs_tex
def test_what_prints_alike_is_read_alike(tmp_path):
    pairs = []

    @settings(max_examples=300)
    @given(disguised(2, WRAPPERS + FRAMES))
    def collect(pair):
        pairs.append(pair)

    collect()
    printed = glyphs([formula for pair in pairs for formula in pair], tmp_path)
    prints_alike = [plain == hidden for plain, hidden in zip(printed[::2], printed[1::2], strict=True)]
    readings = [(reading(plain), reading(hidden)) for plain, hidden in pairs]
    assert all(printed)
    assert 5 < prints_alike.count(False) < prints_alike.count(True)
    assert sum(isinstance(plain, str) for plain, _ in readings) < len(pairs) / 20
    found = zip(pairs, prints_alike, readings, strict=True)
    assert [pair for pair, alike, (plain, hidden) in found if alike != (plain == hidden) and plain != 0] == []
