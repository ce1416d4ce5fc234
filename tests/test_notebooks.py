import nbclient
import nbformat
import pytest
from problems import ROOT

# What the prose of each notebook says that its cells show.
SHOWN = {
    "1-projection": ["Proved: the exact projection", "Refuted: a condition fails", "FloatSlider"],
    "2-lemmas": ["13 of 13 hold", "Holds: the conjecture", "sqrt(3)/6", "Fails: the conjecture"],
    "3-trust": [
        "in float at step",
        "face correct    yes",
        "2 wrong, 1 right",
        "the problem is at fault",
        "Figure",
    ],
    "4-cycles": ["Cycle: 100 -> 111", "1 + sqrt 2", "Farkas vectors", "at most  5.8"],
    "5-methods": ["5 iteration_limit", "converged  1024"],
    "6-shapes": ["5/2", "Proved", "Figure"],
    "7-damped": ["Cycle: 100 -> 111", "(13/14, 0, 2/7)", "101      1/64", "101      0     0"],
}


def shown(notebook):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    # A widget keeps the errors of its function to itself.
    for widgets in notebook.metadata.get("widgets", {}).values():
        outputs += [o for w in widgets["state"].values() for o in w["state"].get("outputs", [])]
    assert [o for o in outputs if o["output_type"] == "error" or o.get("name") == "stderr"] == []
    return "\n".join(o.get("text") or o["data"].get("text/plain", "") for o in outputs)


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda p: p.stem)
def test_a_notebook_shows_what_it_says_as_stored_and_when_run(path, tmp_path):
    notebook = nbformat.read(path, 4)
    assert all(cell.outputs for cell in notebook.cells if cell.cell_type == "code")
    stored = shown(notebook)
    nbclient.execute(notebook, cwd=tmp_path, timeout=200)
    for text in (stored, shown(notebook)):
        assert [words for words in SHOWN[path.stem] if words not in text] == []
