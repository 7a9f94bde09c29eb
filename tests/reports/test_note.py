from helpers import needs_tex, run, typeset


@needs_tex
def test_long_labels_and_paths_stay_inside_the_page(tmp_path):
    left = r"\cdot".join(rf"\frac{{{k}}}{{{k + 1}}}" for k in range(1, 8))
    paper = tmp_path / f"{'a_long_name_' * 8}.tex"
    paper.write_text(rf"We have \[ {left} = \frac{{1}}{{7}}. \]", encoding="utf-8")
    run("check", "-j", 1, "--latex", tmp_path / "note.tex", paper)
    note = (tmp_path / "note.tex").read_text(encoding="utf-8")
    assert "Evidence" in note
    assert "Overfull \\hbox" not in typeset(note, tmp_path)
