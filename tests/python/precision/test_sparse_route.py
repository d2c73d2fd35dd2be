"""Components that are never held dense, and the pass over all pairs that feeds them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse import linalg

import graphopt as go
from covariances import assert_certified, correlation, seeds
from field_cases import blurred, chain, lattice
from referee import column_violation, logdet


@st.composite
def fields(draw):
    """A covariance in mixed units, signs and order, and an alpha for each pair."""
    seed, rows = draw(seeds), draw(st.integers(30, 300))
    data = draw(
        st.sampled_from(
            [
                lambda: chain(rows, 70, 0.7, seed),
                lambda: lattice(rows, (7, 9), 0.95, seed),
                lambda: blurred(rows, (4, 4, 4), 0.6, seed),
            ]
        )
    )()
    rng = np.random.default_rng(seed)
    units = rng.choice([-1, 1], data.shape[1]) * 10 ** rng.uniform(-2, 2, data.shape[1])
    cov = np.corrcoef(rng.permutation(data.T)) * np.outer(units, units)
    return cov, draw(st.floats(0.2, 0.6)) * abs(np.outer(units, units) - np.diag(units**2))


@given(fields(), st.sampled_from([1e-3, 1e-6, 1e-9]))
def test_the_gap_is_a_true_bound(field, tol):
    network = go.graphical_lasso(*field, route="sparse", tol=tol)
    best = go.graphical_lasso(*field, route="dense", tol=1e-11).objective
    assert network.converged
    assert logdet(network.precision.toarray()) > -np.inf
    assert -1e-8 <= network.objective - best <= network.gap * len(field[0]) + 1e-9


@pytest.mark.parametrize("penalize_diagonal", [False, True])
def test_a_path_passes_the_referee(penalize_diagonal):
    cov = np.corrcoef(lattice(300, (15, 15)).T)
    options = {"route": "sparse", "penalize_diagonal": penalize_diagonal}
    for network in go.graphical_lasso_path(cov, [0.4, 0.3, 0.2], **options):
        alpha = np.full_like(cov, network.alpha) if penalize_diagonal else network.alpha
        assert_certified(network, cov, alpha)


def test_a_pair_barely_above_alpha_does_not_hold_up_the_last_digits():
    cov = np.corrcoef(blurred(80, (4, 4, 4), 0.6, 8).T)
    assert go.graphical_lasso(cov, 0.496183053, route="sparse", tol=1e-9).converged


def test_a_fit_that_is_cut_short_is_still_positive_definite():
    cov = np.corrcoef(lattice(300, (15, 15)).T)
    with pytest.warns(go.ConvergenceWarning):
        network = go.graphical_lasso(cov, 0.2, route="sparse", max_iter=2)
    assert network.objective - go.graphical_lasso(cov, 0.2).objective <= 225 * network.gap
    assert logdet(network.precision.toarray()) > -np.inf


@pytest.mark.parametrize("make", [lambda: chain(400, 9000), lambda: lattice(400, (70, 70), 0.95)])
def test_a_wide_table_meets_the_conditions_on_sampled_columns(make):
    data = make()
    network = go.learn_network(data, alpha=0.25, route="sparse", tol=1e-9)
    assert network.converged
    assert column_violation(data, 0.25, network.precision) < 1e-3

    units = sparse.diags_array(data.std(axis=0))
    scaled, standard = (units @ network.precision @ units).tocoo(), data - data.mean(axis=0)
    standard /= np.linalg.norm(standard, axis=0)
    trace = scaled.data @ np.einsum("ij,ij->j", standard[:, scaled.row], standard[:, scaled.col])
    penalty = 0.25 * (abs(scaled).sum() - scaled.trace())
    determinant = np.log(abs(linalg.splu(scaled.tocsc()).U.diagonal())).sum()
    assert network.objective == pytest.approx(trace + penalty - determinant, abs=1e-6)


def test_a_shared_factor_falls_back_unless_the_route_is_forced():
    rng = np.random.default_rng(0)
    data = rng.normal(size=(60, 4200)) + 0.9 * rng.normal(size=(60, 1))
    network = go.learn_network(data, alpha=0.55)
    assert network.converged
    assert column_violation(data, 0.55, network.precision) < 1e-2
    with pytest.raises(ValueError, match="does not suit.*Raise alpha"):
        go.learn_network(data, alpha=0.55, route="sparse")


@pytest.mark.parametrize("kind", ["pearson", "spearman"])
@pytest.mark.parametrize("rows", [31, 700])
def test_rough_products_lose_no_pair_at_the_threshold(each_vector_kernel, kind, rows):
    data = np.random.default_rng(rows).standard_t(1.5, (rows, 1530))
    columns = data.argsort(axis=0).argsort(axis=0) if kind == "spearman" else data
    matrix = np.corrcoef(columns.T)
    sizes = abs(np.triu(2 * np.sin(np.pi * matrix / 6) if kind == "spearman" else matrix, 1))
    alpha = np.sort(sizes, axis=None)[-40] - 1e-5
    network = go.learn_network(data, alpha=alpha, correlation=kind, tol=1e-12)
    joined = (sizes + sizes.T > alpha).any(axis=0)
    assert np.array_equal(network.adjacency.sum(axis=0) > 0, joined)


def test_the_route_excludes_other_solvers():
    with pytest.raises(ValueError, match="no other solver"):
        go.graphical_lasso(correlation(20, 5), 0.1, route="sparse", solver="admm")


def test_the_views_of_a_huge_network_stay_sparse_or_refuse():
    size = 1_000_000
    precision = sparse.diags_array([0.3, 1, 0.3], offsets=[-1, 0, 1], shape=(size, size)).tocsr()
    network = go.Network(method="glasso", _precision=precision, _trace_and_penalty=0.0)
    assert network.objective == pytest.approx(-size * np.log(0.9), rel=1e-5)
    assert network.partial_correlation.nnz == precision.nnz
    with pytest.raises(MemoryError, match="dense covariance.*sparse precision"):
        _ = network.covariance
