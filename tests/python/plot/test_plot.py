import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import graphopt as go

matplotlib.use("Agg")
FRAME = pd.DataFrame(
    go.datasets.sample(go.datasets.band_precision(6), 500) * [1, 1, 1, 1, 1, -1],
    columns=list("abcdef"),
)


@pytest.fixture
def ax():
    axes = Figure().subplots()
    yield axes
    axes.figure.draw_without_rendering()


def test_a_network_shows_sign_strength_and_hubs(ax):
    network = go.learn_network(FRAME, n_edges=5)
    assert go.plot.network(network, ax=ax, n_hubs=2) is ax
    weights = np.array([edge.weight for edge in network.edges()[::-1]])
    red, _, blue, _ = ax.collections[0].get_colors().T
    assert np.array_equal(red > blue, weights > 0)
    assert np.all(np.diff(ax.collections[0].get_linewidths()) > 0)
    assert {text.get_text() for text in ax.texts} == {"b", "c"}


def test_the_heat_map_and_degrees_hold_the_networks_values(ax):
    network = go.learn_network(FRAME, n_edges=5)
    assert (
        go.plot.precision(network, ax=ax).images[0].get_array()[0, 1]
        == network.partial_correlation[0, 1]
    )
    assert go.plot.degrees(network).lines[0].get_xydata().tolist() == [[1, 1], [2, 4 / 6]]


@pytest.mark.parametrize("method", ["glasso", "isee"])
def test_a_path_shows_its_scores(ax, method):
    network = go.learn_network(FRAME, method=method)
    assert np.array_equal(
        go.plot.path(network, ax=ax).lines[0].get_ydata(), network.selection.scores
    )


def test_convergence_needs_a_history(ax):
    network = go.graphical_lasso(FRAME.corr(), 0.1, history=True)
    assert np.array_equal(
        go.plot.convergence(network, ax=ax).lines[0].get_ydata(), network.history.gap
    )
    with pytest.raises(ValueError, match="history=True"):
        go.plot.convergence(go.graphical_lasso(FRAME.corr(), 0.1))


@pytest.mark.parametrize("draw", [go.plot.network, go.plot.precision, go.plot.degrees])
def test_an_empty_network_can_be_drawn(ax, draw):
    assert draw(go.learn_network(FRAME, alpha=2), ax=ax) is ax


def test_uncertain_pixels_fade(ax):
    seeds = np.zeros((3, 4, 9), int)
    seeds[..., 0], seeds[..., -1] = 3, 7
    walk = go.random_walker(np.ones(seeds.shape), seeds)
    tint = go.plot.segmentation(np.ones(seeds.shape), walk, seeds, ax=ax).images[1].get_array()
    assert tint[0, 4, :3].min() > 0.99 > tint[0, 0, :3].min()
    assert len(ax.collections[0].get_offsets()) == 8
