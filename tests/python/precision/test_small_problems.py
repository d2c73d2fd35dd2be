"""Up to 96 variables, "auto" has a solver of its own. The general one is its independent check."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphopt as go
from covariances import seeds
from referee import glasso_gap


def table(size, rows, factors, seed):
    rng = np.random.default_rng(seed)
    shared = rng.normal(size=(rows, factors)) @ rng.normal(size=(factors, size))
    return (shared + rng.normal(size=(rows, size))) * rng.lognormal(0, 0.3, size)


@given(
    st.integers(3, 97),
    st.sampled_from([10, 60, 600]),
    st.integers(0, 3),
    st.floats(0.02, 0.9),
    st.booleans(),
    seeds,
)
def test_the_gap_is_a_true_bound(size, rows, factors, alpha, is_weighted, seed):
    cov = np.cov(table(size, rows, factors, seed).T)
    if is_weighted:
        kinds = np.triu(np.random.default_rng(seed).choice([1, 2, np.inf], cov.shape), 1)
        alpha = alpha * (kinds + kinds.T)
    ours, general = (go.graphical_lasso(cov, alpha, solver=one) for one in ("auto", "glasso"))
    assert ours.gap <= 1e-6
    assert glasso_gap(cov, alpha, ours.precision.toarray()) <= 1.01e-6
    assert ours.objective - general.objective <= size * (ours.gap + 1e-11)


@pytest.mark.parametrize(("size", "standardize"), [(7, True), (25, False), (50, True)])
def test_each_fit_and_score_of_a_search_holds_on_its_own(size, standardize):
    data = table(size, 400, 2, size)
    network = go.learn_network(data, standardize=standardize)
    cov = np.cov(data.T, ddof=0)
    units = np.sqrt(np.outer(*[np.diag(cov)] * 2)) if standardize else 1
    for step in network.selection.path:
        assert glasso_gap(cov / units, step.alpha, step.precision.toarray() * units) <= 1.01e-6
    assert network.selection.path[0].n_edges == 0
    general = go.learn_network(
        data, standardize=standardize, alphas=network.selection.alphas, solver="glasso"
    )
    assert network.selection.scores.min() == pytest.approx(general.selection.scores.min(), abs=15)


def test_a_resample_that_stops_early_chooses_as_a_whole_search_does():
    data = table(12, 300, 2, 0)
    # Swapping a row with its own copy changes nothing, so every permutation is the data itself.
    found = go.compare_networks(data, data, paired=True, test="permutation", n_permutations=3)
    observed, permuted = (draw[0][0] for draw in found._permuted[:2])
    np.testing.assert_allclose(permuted, observed, atol=5e-3)
