import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import graphopt as go
from covariances import seeds
from graphopt._base.options import assigned
from graphopt._statistics.inference import edge_tests as module
from suite_sureness import error_rates
from workloads import PANEL, band_precision, sample


def upper(matrix):
    return matrix[np.triu_indices(len(matrix), 1)]


@given(st.integers(2, 7), st.integers(0, 40), seeds)
def test_with_many_rows_it_is_the_t_test_of_a_regression(size, spare, seed):
    rng = np.random.default_rng(seed)
    data = (
        rng.normal(size=(3 * size + 1 + spare, size))
        @ (np.eye(size) + 0.3)
        * rng.lognormal(0, 3, size)
    )
    tests, rows = go.edge_tests(data, level=0.9), len(data)
    design = np.c_[data[:, 1:] / data[:, 1:].std(axis=0), np.ones(rows)]
    slopes, left, *_ = np.linalg.lstsq(design, data[:, 0], rcond=None)
    t = (slopes / np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * left / (rows - size)))[:-1]
    np.testing.assert_allclose(tests.p_value[0, 1:], 2 * stats.t.sf(abs(t), rows - size), rtol=1e-6)
    np.testing.assert_allclose(tests.estimate[0, 1:], t / np.sqrt(t**2 + rows - size), atol=1e-9)
    width = upper(np.arctanh(tests.upper - np.eye(size)) - np.arctanh(tests.lower - np.eye(size)))
    np.testing.assert_allclose(width, 2 * stats.norm.isf(0.05) / np.sqrt(rows - size - 1))
    np.testing.assert_allclose(
        upper(tests.q_value), stats.false_discovery_control(upper(tests.p_value))
    )
    from_matrix = go.edge_tests(cov=np.cov(data.T), n_samples=rows)
    np.testing.assert_allclose(from_matrix.p_value, tests.p_value, rtol=1e-6)


@pytest.mark.parametrize("name", ["questionnaire", "lattice", "band"])
def test_error_rates_are_near_their_levels(name):
    make, rows = PANEL[name]
    rates = np.mean(
        [error_rates(make(seed), sample(make(seed), rows, seed)) for seed in range(6)], axis=0
    )
    covered, false, f1, halves_differ = rates
    assert covered > 0.91
    assert false < 0.09
    assert f1 > 0.7
    assert 0.035 < halves_differ < 0.065


def test_a_large_problem_keeps_what_matters_and_says_so(monkeypatch):
    def keep_all_up_to(size):
        monkeypatch.setattr(
            module, "assigned", lambda new, given: assigned(new, given | {"most_complete": size})
        )

    data = sample(band_precision(500), 300, 0)
    other = sample(band_precision(500), 200, 1) * np.where(np.arange(500) % 50, 1, -1)
    for call in (lambda: go.edge_tests(data), lambda: go.compare_networks(data, other)):
        keep_all_up_to(2000)
        whole = call()
        keep_all_up_to(100)
        with pytest.warns(UserWarning, match="pairs that could matter"):
            part = call()
        assert whole.complete
        assert not part.complete
        assert len(part.to_frame()) < 0.06 * len(whole.to_frame())
        found = whole.q_value < 0.2
        assert found.sum() > 30
        np.testing.assert_allclose(part.q_value[found], whole.q_value[found], rtol=1e-6)


def test_groups_are_matched_by_name_and_only_the_changed_pair_differs():
    truth, names = band_precision(8), list("abcdefgh")
    changed = truth.copy()
    changed[2, 3] = changed[3, 2] = 0
    a, b = (pd.DataFrame(sample(p, 2000, k), columns=names) for k, p in enumerate([truth, changed]))
    found = go.compare_networks(a, b[names[::-1]])
    assert [edge[:2] for edge in found.network(0.01).edges()] == [("c", "d")]
    assert found.lower[2, 3] < 0.4 < found.upper[2, 3]
    assert found.to_frame().iloc[0, :2].tolist() == ["c", "d"]
    np.testing.assert_allclose(found.estimate_b, go.edge_tests(b).estimate)
    np.testing.assert_allclose(go.compare_networks(b, a).lower, -found.upper, atol=1e-12)


def test_a_column_that_one_group_drops_leaves_both():
    a, b = (pd.DataFrame(sample(band_precision(4), 90, k), columns=list("wxyz")) for k in (0, 1))
    with pytest.raises(ValueError, match="in data_b: column 'x' .* constant"):
        go.compare_networks(a, b.assign(x=1))
    with pytest.warns(UserWarning, match="in data_b: dropped"):
        assert go.compare_networks(a, b.assign(x=1), constant="drop").names == ("w", "y", "z")


def test_what_cannot_be_tested_is_refused():
    frame = pd.DataFrame(sample(band_precision(4), 90, 0), columns=list("wxyz"))
    with pytest.raises(ValueError, match="'w', 'x', 'total' are collinear"):
        go.edge_tests(frame.assign(total=frame.w + frame.x))
    with pytest.raises(ValueError, match="condition on neighbours"):
        go.edge_tests(frame[:5], conditioning="all")


def test_the_bootstrap_spreads_as_the_classical_interval_does():
    data = sample(band_precision(5), 800, 0)
    tests, drawn = (
        go.edge_tests(data),
        go.bootstrap_network(data, n_resamples=400, alpha=0, n_subsets=0),
    )
    for side in ("estimate", "lower", "upper"):
        np.testing.assert_allclose(
            upper(getattr(drawn, side)), upper(getattr(tests, side)), atol=0.02
        )
    assert drawn.strength_stability is None


@pytest.mark.parametrize(
    "method", ["glasso", "stepwise", "scale_free", "reweighted", "isee", "neighborhood"]
)
def test_any_method_can_be_bootstrapped(method):
    frame = pd.DataFrame(sample(band_precision(6), 500, 0), columns=list("abcdef"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        drawn = go.bootstrap_network(frame, n_resamples=12, method=method)
    assert np.all(np.diag(drawn.frequency, 1) == 1)
    assert drawn.frequency[np.triu_indices(6, 2)].mean() < 0.6
    nodes = drawn.to_frame("nodes")
    np.testing.assert_allclose(nodes.strength, drawn.network.to_frame("nodes").strength)
    assert nodes.upper["a"] < nodes.lower["c"]


def test_strength_is_stable_only_where_nodes_differ():
    star, ring = np.eye(8), band_precision(8)
    star[0, 1:] = star[1:, 0] = -0.3
    ring[0, -1] = ring[-1, 0] = ring[0, 1]
    stable, unstable = (
        go.bootstrap_network(
            sample(p, 600, 0), n_resamples=2, n_subsets=200, alpha=0.05
        ).strength_stability
        for p in (star, ring)
    )
    assert stable == 0.75
    assert unstable < 0.5
