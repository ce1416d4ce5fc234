import itertools
import math
import sys

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot as plt
from matplotlib.colors import to_rgb
from matplotlib.patches import FancyArrowPatch
from matplotlib.text import Annotation
from mpl_toolkits.mplot3d.proj3d import proj_transform
from problems import CYCLE_A, CYCLE_POINT, CYCLE_Z

import simcone
from simcone import plot, theory

matplotlib.use("agg")
PLANE = [[1, "1/2"], ["1/4", 1]]
NEAR = [[1, "1/10"], [0, 1]]


@pytest.fixture(autouse=True)
def drawn_and_closed():
    yield
    for number in plt.get_fignums():
        plt.figure(number).canvas.draw()
    plt.close("all")


def line(ax, label):
    return next(line for line in ax.lines if line.get_label().startswith(label))


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize(
    "draw",
    [
        lambda ax: plot.decomposition(PLANE, [0, 0], ax=ax),
        lambda ax: plot.decomposition(simcone.Cone.from_inequalities(PLANE), [1, -2.5], ax=ax),
        lambda ax: plot.pattern_graph(*simcone.random_problem("gaussian", 6, rng=0), ax=ax),
        lambda ax: plot.sphere(CYCLE_A, by="steps", resolution=20, ax=ax),
        lambda ax: plot.convergence(PLANE, [0, 0], ax=ax),
        lambda ax: plot.comparison(simcone.compare(CYCLE_A, CYCLE_Z), by="error", ax=ax),
    ],
)
def test_a_picture_uses_the_given_axes_and_labels_them(draw):
    ax = plt.subplots()[1]
    assert draw(ax) is ax
    assert len(plt.get_fignums()) == 1
    assert all([ax.get_xlabel(), ax.get_ylabel(), legend(ax)])


def test_the_decomposition_marks_the_true_parts():
    ax = plot.decomposition(PLANE, [-1, 3])
    assert line(ax, "$P_K(z)$").get_xydata()[0] == pytest.approx([1, 2])
    assert line(ax, "$z - P_K(z)$").get_xydata()[0] == pytest.approx([-2, 1])
    assert line(ax, "Newton").get_xydata()[-1] == pytest.approx([1, 2])
    ax = plot.decomposition(CYCLE_A, CYCLE_Z)
    marked = np.ravel(line(ax, "$P_K(z)$").get_data_3d())
    assert marked == pytest.approx(np.array(CYCLE_POINT, dtype=float))
    assert "a cycle" in line(ax, "Newton").get_label()


def test_the_graph_has_the_arrows_of_the_newton_map():
    ax = plot.pattern_graph(CYCLE_A, CYCLE_Z)
    names = {t.get_position(): t.get_text() for t in ax.texts if not isinstance(t, Annotation)}
    arrows = {names[t.xyann]: names[t.xy] for t in ax.texts if isinstance(t, Annotation)}
    assert len(names) == 8
    assert [arrows[p] for p in ("000", "100", "111", "001")] == ["100", "111", "001", "100"]
    assert legend(ax) == [
        "2 starts end\nat the projection",
        "6 starts end\nin a cycle of 3 patterns",
    ]


@pytest.mark.parametrize("by", ["face", "steps"])
def test_the_colours_of_the_sphere_agree_with_the_exact_atlas(by):
    ax = plot.sphere(CYCLE_A, by=by, resolution=60)
    colours = np.array([to_rgb(patch.get_facecolor()) for patch in ax.get_legend().get_patches()])
    image, seen, blended = ax.images[0].get_array(), set(), 0
    faces = {(): "none: the projection is 0", (0, 1, 2): "all: $z$ is in the cone"}
    for i, j in itertools.product(range(2, 60, 5), range(2, 120, 5)):
        matches = np.flatnonzero(np.abs(colours - image[i, j]).max(axis=1) < 1e-9)
        if not matches.size:
            blended += 1
            continue
        north, east = (np.array([i - 30, j - 60]) + 0.4871) * math.pi / 60
        z = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
        found, face = theory.atlas(CYCLE_A, z), tuple(simcone.project(CYCLE_A, z).face)
        generators = faces.get(face, " and ".join(map(str, face)))
        expected = generators if by == "face" else f"{found.max_steps} steps"
        seen.add(label := legend(ax)[matches[0]])
        assert label == ("Newton can cycle" if found.cycles else expected)
    assert "Newton can cycle" in seen
    assert 0 < blended < 60


def test_each_map_of_the_sphere_has_its_title_and_marks_z():
    maps = [plot.sphere(CYCLE_A, by=by, z=[0, -2, 2], resolution=10) for by in ("face", "steps")]
    assert maps[0].get_title() != maps[1].get_title()
    for ax in maps:
        assert line(ax, "$z$").get_xydata()[0] == pytest.approx([-90, 45])


def test_the_path_has_an_arrow_for_each_step():
    ax = plot.decomposition([[1, "1/2"], [0, "1/2"]], [1, 3])
    assert line(ax, "Newton").get_xydata().tolist() == [[0, 0], [2, 1], [3, 3], [2, 2]]
    assert sum(isinstance(patch, FancyArrowPatch) for patch in ax.patches) == 3


def test_the_rate_is_drawn_only_where_the_theorem_applies():
    ax = plot.convergence(NEAR, [3, "-1/7"], [-1, 1])
    exact, rate = (np.array(line(ax, name).get_ydata()) for name in ("exact", "the theorem"))
    assert (exact <= rate).all()
    assert exact[-1] < line(ax, "mp").get_ydata()[-1] < -28 < line(ax, "float").get_ydata()[-1]
    assert "the theorem does not apply" in legend(plot.convergence(CYCLE_A, CYCLE_Z))


def test_the_largest_drop_of_the_error_is_the_steepest_on_the_page():
    A = [[1, "1/10", 0], [0, 1, "-1/10"], ["1/20", 0, "21/20"]]
    ax = plot.convergence(A, [3, "-1/10", "1/20"], [-1, 1, -1])
    for name in ("float", "mp", "exact"):
        *early, last = -np.diff(ax.transData.transform(line(ax, name).get_xydata())[:, 1])
        assert last > 5 * max(early)
    (inset,) = ax.child_axes
    for small, name in zip(inset.lines, ("exact", "the theorem"), strict=True):
        assert list(small.get_ydata()) == list(line(ax, name).get_ydata()[:3])
    assert not plot.convergence(CYCLE_A, CYCLE_Z).child_axes


@pytest.mark.parametrize(
    ("A", "z"),
    [
        ([[1, "1/2"], [0, "1/2"]], [2, -1.5]),
        ([["1/2", 0, "-1/4"], [0, "1/2", "-1/4"], ["1/2", "1/2", "1/2"]], [2, 2, 1]),
    ],
)
def test_no_line_runs_through_the_number_of_a_step(A, z):
    ax = plot.decomposition(A, z)
    ax.figure.canvas.draw()
    for text in ax.texts if ax.name == "3d" else ():  # flattened only while it is being drawn
        text.set_position(proj_transform(*text.get_position_3d(), ax.get_proj()))
    boxes = [text.get_window_extent().padded(-2) for text in ax.texts]  # without the leading
    assert len(boxes) == 3
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    paths = [ax.transData.transform_path(x.get_path()) for x in ax.lines if x.get_ls() != "None"]
    assert not any(path.intersects_bbox(box, filled=False) for path in paths for box in boxes)


def test_the_comparison_marks_failures():
    table = simcone.compare(CYCLE_A, CYCLE_Z, ["lemke", "newton"])
    ax = plot.comparison(table, by="steps")
    assert line(ax, "converged").get_xydata().tolist() == [[table.rows[0].steps, 0]]
    assert line(ax, "failed").get_xydata().tolist() == [[table.rows[1].steps, 1]]


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: plot.decomposition(np.eye(4), np.ones(4)), "dimension 2 or 3, not 4"),
        (lambda: plot.decomposition([[1, 1], [1, 1]], [1, 1]), "singular"),
        (lambda: plot.decomposition(CYCLE_A, CYCLE_Z, ax=plt.subplots()[1]), "projection='3d'"),
        (lambda: plot.sphere(CYCLE_A, z=[0, 0, 0]), "no direction"),
        (lambda: plot.sphere(CYCLE_A, z=[1, 2]), "z has 2"),
        (lambda: plot.sphere(PLANE), "dimension 3, not 2"),
        (lambda: plot.sphere(CYCLE_A, by="colour"), "by must be"),
        (lambda: plot.pattern_graph(np.eye(7), np.ones(7)), "up to dimension 6"),
        (lambda: plot.comparison([]), "simcone.compare"),
    ],
)
def test_bad_input(draw, message):
    with pytest.raises(simcone.InputError, match=message):
        draw()


def test_without_matplotlib_the_error_gives_the_command(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "matplotlib.pyplot", None)
        with pytest.raises(simcone.MissingExtraError, match=r"pip install .*\[plot\]"):
            plot.sphere(CYCLE_A)


@pytest.mark.parametrize("arithmetic", ["exact", "verified"])
@pytest.mark.parametrize(
    ("cone", "z", "knots"),
    [
        (simcone.Cone.monotone([3, 0, 1, 1, 2]), [5, 1, 4, 2, 0], [[1, 2], [3, 5]]),
        (simcone.Cone.monotone(3, increasing=False, nonnegative=True), [2, -1, -3], [[1, 0]]),
        (simcone.Cone.convex([0, 1, 2, 4, 7]), [2, 1, 0, 2, 5], [[2, 0]]),
    ],
)
def test_a_shape_fit_marks_its_knots(cone, z, knots, arithmetic):
    ax = plot.shape_fit(simcone.project(cone, z, arithmetic=arithmetic))
    assert line(ax, "data").get_ydata().tolist() == z
    assert np.allclose(line(ax, f"{len(knots)} knot").get_xydata(), knots)


def test_a_large_shape_fit_says_what_it_leaves_out():
    ax = plot.shape_fit(simcone.project(simcone.Cone.monotone(21_000), np.arange(21_000.0) // 100))
    assert len(line(ax, "data (20,000 of 21,000").get_xdata()) == 20_000
    assert "209 knots, not marked" in line(ax, "increasing").get_label()
    with pytest.raises(simcone.InputError, match=r"Cone\.monotone or"):
        plot.shape_fit(simcone.project(PLANE, [1, 2]))
