import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphopt as go
from condition_cases import confounded
from convex import REFERENCE_ERROR, minimum
from covariances import correlation, problems, seeds
from referee import latent_objective
from workloads import band_precision


@settings(max_examples=settings().max_examples // 3)
@given(problems(most=7, least_alpha=0.05), st.floats(0.05, 1.5))
def test_it_agrees_with_cvxpy(problem, rank_penalty):
    cov, alpha = problem
    found = go.latent_graphical_lasso(cov, alpha, rank_penalty)
    x, low = cp.Variable(cov.shape, symmetric=True), cp.Variable(cov.shape, PSD=True)
    penalty = alpha * cp.sum(
        cp.abs(cp.multiply(1 - np.eye(len(cov)), x))
    ) + rank_penalty * cp.trace(low)
    best = minimum(cp.trace(cov @ (x - low)) - cp.log_det(x - low) + penalty)
    assert -REFERENCE_ERROR < found.objective - best <= len(cov) * found.gap + REFERENCE_ERROR
    np.testing.assert_allclose(
        found.precision - found.low_rank, x.value - low.value, atol=2e-2, rtol=2e-2
    )


@given(
    st.integers(1, 14),
    st.integers(3, 40),
    st.floats(0.02, 0.5),
    st.floats(0.02, 3),
    st.floats(0, 1.5),
    seeds,
)
def test_the_gap_bounds_the_error_in_any_units(size, rows, alpha, rank_penalty, spread, seed):
    scale = 10 ** np.random.default_rng(seed).uniform(-spread, spread, size)
    cov = correlation(rows, size, seed, 1) * np.outer(scale, scale)
    final, rough = (
        go.latent_graphical_lasso(cov, alpha, rank_penalty, tol=tol) for tol in (1e-6, 0.1)
    )
    value = latent_objective(cov, alpha, rank_penalty, final.precision.toarray(), final.low_rank)
    assert final.objective == pytest.approx(value, abs=1e-5)
    assert rough.objective - final.objective <= size * rough.gap + 1e-9
    assert final.gap <= 1e-6


@pytest.mark.parametrize("rows", [60, 600])
def test_a_large_answer_meets_the_optimality_conditions(rows):
    cov = np.corrcoef(confounded(band_precision(200), rows, 4, 0.5, 0).T)
    found = go.latent_graphical_lasso(cov, 0.2, 3.5, tol=1e-9)
    sparse_part = found.precision.toarray()
    np.testing.assert_allclose(
        found.covariance @ (sparse_part - found.low_rank), np.eye(200), atol=1e-8
    )
    excess, edges = found.covariance - cov, found.adjacency.toarray()
    assert np.abs(excess).max() < 0.2 + 1e-4
    np.testing.assert_allclose(excess[edges], 0.2 * np.sign(sparse_part[edges]), atol=1e-4)
    assert np.linalg.eigvalsh(excess)[0] > -3.5 - 1e-4
    np.testing.assert_allclose(excess @ found.loadings, -3.5 * found.loadings, atol=1e-4)
    assert found.rank == np.linalg.matrix_rank(found.low_rank) >= 4
    assert go.latent_graphical_lasso(cov, 0.2, 3.5, init=found).n_iter < found.n_iter / 2


def test_the_extremes_of_each_penalty():
    cov = correlation(50, 8, 0, 1)
    assert go.latent_graphical_lasso(cov, 0.1, np.inf).objective == pytest.approx(
        go.graphical_lasso(cov, 0.1).objective, abs=1e-5
    )
    assert go.latent_graphical_lasso(cov, np.inf, 0.5).n_edges == 0
    for penalties in ((0, 1), (1, 0)):
        np.testing.assert_allclose(
            go.latent_graphical_lasso(cov, *penalties).covariance, cov, atol=1e-8
        )
        with pytest.raises(go.UnboundedError, match="rank_penalty"):
            go.latent_graphical_lasso(correlation(4, 8), *penalties)
    with pytest.raises(go.UnboundedError):
        go.latent_graphical_lasso([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]], 0.05, 0.05)


def test_from_data_it_finds_the_factors_and_the_edges_behind_them():
    truth = band_precision(60)
    data = confounded(truth, 500, 2, 0.7, 1) * np.arange(1, 61)
    found = go.learn_network(data, method="latent")
    assert found.rank in (2, 3)
    assert (
        go.metrics.edge_scores(found, truth).f1
        > 0.3 + go.metrics.edge_scores(go.learn_network(data), truth).f1
    )
    np.testing.assert_allclose(
        np.diag(np.linalg.inv(found.precision - found.low_rank)), data.var(axis=0), rtol=1e-3
    )
    np.testing.assert_allclose(np.diag(found.covariance), data.var(axis=0), rtol=1e-3)
    again = go.latent_graphical_lasso(np.corrcoef(data.T), found.alpha, found.rank_penalty)
    assert again.objective == pytest.approx(found.objective, abs=1e-4)
    assert found.to_frame("loadings").shape == (60, found.rank)
    with pytest.raises(ValueError, match="'ebic' or 'bic'"):
        go.learn_network(data, method="latent", alpha="cv")
