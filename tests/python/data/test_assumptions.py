"""A plain call on data that would fool it says so, and names an argument that works."""

import warnings

import numpy as np
import pytest

import graphopt as go
from observed_cases import draw

NOISE = np.random.default_rng(0).normal(size=(600, 20))
RARE = (np.random.default_rng(1).random((200, 40)) < 0.04) * np.random.default_rng(2).integers(
    1, 30, (200, 40)
)
FAULTS = {
    "autocorrelation": (draw("in time", 0, True)[0], "time_series=True", {"time_series": True}),
    "prices": (NOISE.cumsum(axis=0), "time_series=True", {"time_series": True}),
    "heavy rows": (draw("heavy tails", 0, True)[0], 'correlation="auto"', {"correlation": "auto"}),
    "skewed columns": (np.exp(1.5 * NOISE), 'correlation="auto"', {"correlation": "auto"}),
    "depths": (draw("cell counts", 0, True)[0], '"counts"', {"correlation": "counts"}),
    "rare taxa": (RARE, 'most values are zero.*"compositional"', {"correlation": "compositional"}),
    "log-ratios": (
        NOISE - NOISE.mean(axis=1, keepdims=True),
        '"compositional"',
        {"correlation": "compositional"},
    ),
    "percentages": (
        (100 * np.exp(NOISE).T / np.exp(NOISE).sum(axis=1)).T.round(2),
        '"compositional"',
        {"correlation": "compositional"},
    ),
}


def warns(table):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        go.learn_network(table, alphas=[1])
    return any(issubclass(one.category, go.DataWarning) for one in caught)


@pytest.mark.filterwarnings("error::graphopt.DataWarning")
@pytest.mark.parametrize(("table", "words", "remedy"), FAULTS.values(), ids=FAULTS)
def test_the_warning_names_a_remedy_that_works(table, words, remedy):
    with pytest.warns(go.DataWarning, match=words):
        go.learn_network(table, alpha=0.05)
    assert not go.learn_network(table, alpha=1).n_edges  # and so no warning
    with pytest.warns(go.DataWarning, match=words):
        go.learn_networks([table, table], alpha=1, coupling=0)
    assert go.learn_network(table, method="stepwise", **remedy).n_edges <= 2


def test_gaussian_tables_and_likert_items_are_left_in_peace():
    gaussian = likert = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        rows, size = np.exp(rng.uniform([2, 1], [7, 4])).astype(int)
        factor = rng.choice([0, 0.5, 1, 3])
        z = (rng.normal(size=(rows, size)) + factor * rng.normal(size=(rows, 1))) / np.hypot(
            1, factor
        )
        gaussian += warns(z)
        likert += rows > 50 and warns(
            np.digitize(z + rng.uniform(-0.7, 0.7, size), [-1.2, -0.4, 0.4, 1.2])
        )
    assert gaussian <= 6 and likert == 0


@pytest.mark.filterwarnings("error")
def test_the_tests_of_edges_allow_for_rare_taxa():
    assert go.edge_tests(RARE, correlation="nonparanormal").network(fdr=0.05).n_edges <= 2


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(go.DataWarning) as caught:
        go.learn_network(NOISE.cumsum(axis=0))
    assert caught[0].filename == __file__
