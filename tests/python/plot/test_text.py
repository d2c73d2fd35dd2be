"""Whatever users wrote is drawn as it is."""

import io
from xml.dom import minidom

import matplotlib
import pytest
from matplotlib.figure import Figure

import graphopt as go

ROWS = go.datasets.sample(go.datasets.band_precision(4), 300)


def named(text):
    return go.learn_network(ROWS, alpha=0.1, names=[text, "b", "c", "d"])


PLAIN = named("a")
FIGURES = {
    "node": lambda text, ax: go.plot.network(named(text), ax=ax),
    "group": lambda text, ax: go.plot.network(PLAIN, groups=[text, text, "x", "x"], ax=ax),
    "axis": lambda text, ax: go.plot.precision(named(text), ax=ax),
    "block": lambda text, ax: go.plot.precision(PLAIN, groups=[text, text, "x", "x"], ax=ax),
    "key": lambda text, ax: go.plot.difference(
        PLAIN, go.learn_network(ROWS, alpha=0.3), titles=(text, "b"), ax=ax
    ),
    "pair": lambda text, ax: go.plot.intervals(go.edge_tests(ROWS, names=[text, *"bcd"]), ax=ax),
    "measure": lambda text, ax: go.plot.centrality(named(text), measures=["strength"], axes=[ax]),
    "degrees": lambda text, ax: go.plot.degrees(
        PLAIN, ax=go.plot.degrees(PLAIN, label=text, ax=ax)
    ),
    "run": lambda text, ax: go.plot.convergence(
        go.graphical_lasso(ROWS.T @ ROWS, 9, history=True), label=text, ax=ax
    ),
    "condition": lambda text, ax: go.plot.conditions(go.learn_networks({text: ROWS}), axes=[ax]),
    "groups of conditions": lambda text, ax: go.plot.conditions(
        go.learn_networks([ROWS]), groups=[text] * 4, axes=[ax]
    ),
}


@pytest.mark.filterwarnings("ignore:Data has no positive values")
@pytest.mark.parametrize("text", ["$$", "$5^_$", "_id", r"a\$"])
@pytest.mark.parametrize("draw", FIGURES.values(), ids=FIGURES)
def test_users_text_stays_text(draw, text):
    figure, picture = Figure(), io.StringIO()
    draw(text, figure.subplots())
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(picture, format="svg")
    assert f">{text}" in picture.getvalue()


@pytest.mark.filterwarnings("ignore:Data has no positive values")
@pytest.mark.parametrize("draw", FIGURES.values(), ids=FIGURES)
def test_a_control_character_is_drawn_as_its_escape(draw):
    figure, picture = Figure(), io.StringIO()
    draw("a\x0bb", figure.subplots())
    figure.savefig(picture, format="svg")
    assert r"a\x0bb" in minidom.parseString(picture.getvalue()).toxml()
