import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphopt as go
from convex import assert_matches, minimum, scaled_problem
from covariances import correlation, problems, seeds
from referee import glasso_gap, logdet


def omega(x, weights):
    """A sorted-l1 norm is a sum of sums of largest entries."""
    size, drops = x.shape[0], -np.diff(weights, append=0)
    rows = [cp.abs(x[i][np.arange(size) != i]) for i in range(size)]
    # Older versions of CVXPY cannot evaluate sum_largest of a whole row.
    totals = [[*(cp.sum_largest(row, k) for k in range(1, size - 1)), cp.sum(row)] for row in rows]
    return sum(drop * total for row in totals for drop, total in zip(drops, row, strict=True))


def symmetric_noise(size, seed):
    noise = np.random.default_rng(seed).normal(size=(size, size))
    return noise + noise.T


@pytest.mark.parametrize(("method", "atol"), [("dual", 1e-4), ("mnp", 1e-3), ("subgradient", 3e-2)])
@pytest.mark.parametrize("prior", ["sqrt", "geometric"])
def test_the_prox_matches_cvxpy(method, atol, prior):
    z, x = symmetric_noise(8, 0), cp.Variable((8, 8), symmetric=True)
    weights = go.degree_weights(8, prior, beta=0.1, decay=0.6)
    weights *= 2 / weights[0]
    minimum(omega(x, weights) + cp.sum_squares(x - z) / 2)
    np.testing.assert_allclose(go.degree_prox(z, weights, method=method), x.value, atol=atol)
    assert go.degree_penalty(x.value, weights) == pytest.approx(omega(x, weights).value)


@given(st.integers(1, 14), st.floats(0.01, 6), st.booleans(), seeds)
def test_two_prox_methods_agree_and_leave_no_dust(size, scale, ties, seed):
    z = np.rint(symmetric_noise(size, seed)) if ties else symmetric_noise(size, seed)
    weights = scale * np.sort(np.random.default_rng(seed).integers(0, 5, size) / 4)[::-1]
    x = go.degree_prox(z, weights)
    assert np.array_equal(x, x.T)
    assert not np.any((x != 0) & (np.abs(x) < 1e-9))
    np.testing.assert_allclose(x, go.degree_prox(z, weights, method="mnp"), atol=3e-3)


@pytest.mark.parametrize("prior", ["sqrt", "log", "geometric"])
@pytest.mark.parametrize("rows", [6, 40])
def test_the_fit_matches_cvxpy(prior, rows):
    (cov, x), alpha = scaled_problem(rows, 8), 2 if prior == "geometric" else 0.2
    network = go.scale_free(cov, alpha, prior=prior)
    objective = cp.trace(cov @ x) - cp.log_det(x) + alpha * omega(x, go.degree_weights(8, prior))
    assert_matches(network, objective, x)
    assert np.array_equal(network.precision.toarray() != 0, np.abs(x.value) > 1e-5)


@given(problems(least_alpha=0.05))
def test_a_linear_h_gives_the_graphical_lasso(problem):
    network = go.scale_free(*problem, prior=lambda degree: degree)
    best = go.graphical_lasso(*problem, tol=1e-10).objective
    assert -1e-8 <= network.objective - best <= network.gap * len(problem[0]) + 1e-10


@given(problems(most=30, least_alpha=0.05), st.sampled_from(["sqrt", "log"]), st.floats(0.1, 1))
def test_the_gap_is_a_true_bound(problem, prior, beta):
    loose, tight = (go.scale_free(*problem, prior=prior, beta=beta, tol=t) for t in (1e-3, 1e-8))
    assert loose.objective - tight.objective <= loose.gap * len(problem[0]) + 1e-10
    assert (tight.precision != tight.precision.T).nnz == 0


@given(problems(most=40, least_alpha=0.05), st.sampled_from(["sqrt", "log"]), st.floats(0.1, 1))
def test_the_lassos_gap_holds_against_admm(problem, prior, beta):
    (cov, alpha), options = problem, {"prior": prior, "beta": beta}
    best = go.scale_free(cov, alpha, solver="admm", tol=1e-8, **options).objective
    network = go.scale_free(cov, alpha, **options)
    assert -1e-6 <= network.objective - best <= network.gap * len(cov) + 1e-10


@pytest.mark.parametrize(("tol", "max_iter"), [(1e-3, None), (1e-6, None), (1e-9, None), (1e-9, 4)])
@pytest.mark.filterwarnings("ignore::graphopt.ConvergenceWarning")
def test_a_large_fit_by_lassos_has_the_objective_that_it_reports(tol, max_iter):
    cov, weights = correlation(60, 150, factor=0.6), 0.45 * go.degree_weights(150)
    network = go.scale_free(cov, 0.45, tol=tol, max_iter=max_iter)
    precision = network.precision.toarray()
    sizes = -np.sort(-np.abs(precision - np.diag(precision.diagonal())))[:, :-1]
    loss = np.vdot(cov, precision) - logdet(precision) + (sizes @ weights[:149]).sum()
    assert network.objective == pytest.approx(loss, abs=1e-8)
    assert network.converged == (max_iter is None)
    assert loss - go.scale_free(cov, 0.45, solver="admm", tol=1e-9).objective <= 150 * network.gap


def test_the_path_starts_where_edges_do_and_matches_cold_fits():
    cov = np.corrcoef(go.datasets.sample(go.datasets.scale_free_precision(50), 200), rowvar=False)
    path = go.scale_free_path(cov, n_alphas=6, min_ratio=0.2)
    assert path[0].n_edges == 0 < go.scale_free(cov, 0.98 * path[0].alpha).n_edges
    for network in path:
        assert network.objective == pytest.approx(
            go.scale_free(cov, network.alpha).objective, abs=1e-4
        )
        assert np.abs(network.precision.data).min() > 1e-7


@pytest.mark.parametrize(
    ("prior", "words"),
    [
        ([0, 1, 2, 4, 5], "not concave at degree 2"),
        (lambda d: min(d, 6 - d) if d < 4 else 2, "falls from degree 3"),
        ([0, 1], "every degree from 0 to 4"),
        ([0, 1, np.nan, 2, 2], "not finite"),
        ("cubic", "'sqrt'"),
    ],
)
def test_a_bad_h_is_refused_by_degree(prior, words):
    with pytest.raises(ValueError, match=words):
        go.scale_free(np.eye(5), 0.1, prior=prior)


def test_an_unbounded_problem_is_refused():
    with pytest.raises(go.UnboundedError):
        go.scale_free(1.9 * np.eye(4) - 0.9, 0.1)


@given(problems(), st.sampled_from([0.3, 1, 5]))
def test_reweighting_never_raises_its_objective(problem, epsilon):
    cov, alpha = problem
    network = go.reweighted_l1(cov, alpha, epsilon=epsilon)
    precision = network.precision.toarray()
    strength = np.abs(precision).sum(axis=1) - np.diag(precision)
    penalty = alpha * np.log(strength + epsilon).sum() + alpha / epsilon * np.trace(precision)
    assert network.objective == pytest.approx(
        np.vdot(cov, precision) - np.linalg.slogdet(precision)[1] + penalty
    )
    assert np.all(np.diff(network.history.objective) <= 0)
    assert network.gap is None
    # At a fixed point, it solves the graphical lasso of its own weights.
    slope = alpha / 2 / (strength + epsilon)
    weights = np.where(np.eye(len(cov)), alpha / epsilon, slope[:, None] + slope)
    assert glasso_gap(cov, weights, precision) < 1e-4


@pytest.mark.parametrize("name", ["scale_free", "fixed_degree", "band", "block"])
def test_samples_follow_their_model(name):
    truth = getattr(go.datasets, f"{name}_precision")(20)
    rows = go.datasets.sample(truth, 40_000)
    np.testing.assert_allclose(np.linalg.inv(np.cov(rows.T)), truth, atol=0.08)
    assert np.count_nonzero(truth) > 20


def test_metrics_count_each_pair_once():
    truth, found = go.datasets.band_precision(5), np.eye(5, k=1)
    found[0] = [7, 0, 1, 1, 0]
    assert go.metrics.edge_scores(found, truth) == (3 / 4, 2 / 6, 6 / 9, 3)
    roc = go.metrics.roc_curve([found], truth)
    assert roc.area() == pytest.approx(0.75 / 6 + 1.75 / 3)
    assert roc.area(1 / 6) == pytest.approx(0.75 / 4)
    assert go.metrics.edge_scores(go.graphical_lasso(correlation(9, 5), 9), np.eye(5)).f1 == 1
