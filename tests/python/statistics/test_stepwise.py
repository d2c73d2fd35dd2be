import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphopt as go
from field_cases import lattice
from referee import glasso_gap
from workloads import PANEL, factor_data, sample


def stepwise(rows, **options):
    return go.learn_network(rows, method="stepwise", **options)


@given(st.integers(8, 120), st.integers(2, 40), st.floats(0, 2), st.integers(0, 2**16))
def test_the_fit_is_the_maximum_likelihood_on_its_edges(n, p, factor, seed):
    rng = np.random.default_rng(seed)
    rows = rng.normal(size=(n, p)) + factor * rng.normal(size=(n, 1))
    rows[:, 1:] += 0.5 * rows[:, :-1]
    network = stepwise(rows * np.geomspace(0.01, 100, p))
    precision = network.precision.toarray()
    precision *= np.outer(*[rows.std(axis=0) * np.geomspace(0.01, 100, p)] * 2)
    assert network.converged and network.gap <= 1e-6
    assert glasso_gap(np.corrcoef(rows.T), np.where(precision != 0, 0, np.inf), precision) <= 2e-6


@pytest.mark.parametrize(
    ("make", "stage"),
    [
        (lambda: lattice(600, (6, 330), 0.9), "iterations"),
        (lambda: factor_data(150, 2400, 0), "sweeps"),
    ],
    ids=["sparse factor", "implicit variables"],
)
def test_so_is_a_large_fit(make, stage):
    rows, stages = make(), set()
    rows /= rows.std(axis=0)
    network = stepwise(rows, progress=lambda state: stages.add(state.stage))
    assert stages & {"iterations", "sweeps"} == {stage}
    cov, precision = np.corrcoef(rows.T), network.precision.toarray()
    closer = stepwise(rows, tol=1e-9).precision.toarray()
    assert glasso_gap(cov, np.where(closer != 0, 0, np.inf), closer) <= 1e-7
    loss, least = ((cov * p).sum() - np.linalg.slogdet(p)[1] for p in (precision, closer))
    assert loss - least <= len(cov) * network.gap <= len(cov) * 1e-6


def test_weights_are_not_shrunk():
    make, n = PANEL["large questionnaire"]
    truth = make(0)
    partial = -np.triu(truth / np.sqrt(np.outer(*[np.diag(truth)] * 2)), 1)
    found = np.triu(stepwise(sample(truth, n, 0)).partial_correlation.toarray(), 1)
    assert np.linalg.norm(found - partial) < 0.06 * np.linalg.norm(partial)


@pytest.mark.parametrize("name", ["random", "lattice", "scale-free"])
def test_it_beats_the_lasso_at_its_best_alpha(name):
    make, n = PANEL[name]
    truth = make(0)
    rows = sample(truth, n, 0)
    path = go.graphical_lasso_path(np.corrcoef(rows.T), np.geomspace(0.4, 0.05, 20))
    hindsight = max(go.metrics.edge_scores(step, truth).f1 for step in path)
    assert go.metrics.edge_scores(stepwise(rows), truth).f1 > hindsight


@pytest.mark.parametrize("shape", [(30, 300), (200, 50), (5000, 10)])
def test_noise_has_next_to_no_edges(shape):
    assert stepwise(np.random.default_rng(0).normal(size=shape)).n_edges <= 2


def test_the_order_of_columns_and_the_threads_do_not_matter():
    rows = go.datasets.sample(go.datasets.scale_free_precision(60), 300)
    order = np.random.default_rng(0).permutation(60)
    plain, shuffled = stepwise(rows, n_threads=1), stepwise(rows[:, order], n_threads=2)
    assert (plain.adjacency[order][:, order] != shuffled.adjacency).nnz == 0


def test_a_repeated_column_is_reported():
    rows = go.datasets.sample(go.datasets.band_precision(10), 200)
    with pytest.warns(UserWarning, match="collinear"):
        assert stepwise(np.c_[rows, rows[:, 3]]).adjacency[3, 10]


def test_it_takes_no_alpha():
    with pytest.raises(ValueError, match="sets its own penalty"):
        stepwise(np.random.default_rng(0).normal(size=(20, 5)), alpha=0.1)
