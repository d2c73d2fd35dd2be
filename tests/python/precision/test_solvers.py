import warnings

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.sparse.csgraph import connected_components

import graphopt as go
import hard_cases
from convex import assert_matches, scaled_problem
from covariances import assert_certified, correlation, penalty_matrix, problems, seeds

SOLVERS = ["pglasso", "box_qp", "projected_gradient", "admm", "alm", "interior_point"]
each_solver = pytest.mark.parametrize("solver", SOLVERS)


@each_solver
@settings(max_examples=settings().max_examples // 2)
@given(
    problems(most=16, least_alpha=0.05),
    st.sampled_from(["plain", "diagonal", "matrix", "warm"]),
    seeds,
)
def test_every_solver_reaches_the_same_answer(solver, problem, kind, seed):
    cov, alpha = problem
    options = {"penalize_diagonal": kind == "diagonal"}
    if kind == "matrix":
        alpha = penalty_matrix(len(cov), seed)
        # A free pair that is nearly collinear is a hard case, on which some of them stop short.
        squares = cov**2 / np.outer(cov.diagonal(), cov.diagonal())
        assume(np.triu(squares * (alpha == 0), 1).max() < 0.98)
    if kind == "warm":
        options["init"] = go.graphical_lasso(cov, 2 * alpha)
    network = go.graphical_lasso(cov, alpha, solver=solver, **options)
    assert_certified(network, cov, np.full_like(cov, alpha) if kind == "diagonal" else alpha)
    expected = go.graphical_lasso(cov, alpha, **options).objective
    assert network.objective == pytest.approx(expected, abs=1e-6 * len(cov))


@each_solver
@pytest.mark.parametrize("name", hard_cases.GLASSO)
def test_on_hard_cases_a_solver_converges_or_says_not(solver, name):
    case = hard_cases.GLASSO[name]()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        network = go.graphical_lasso(case.cov, case.alpha, solver=solver, max_iter=300)
    assert len(caught) == (not network.converged)
    best = go.graphical_lasso(case.cov, case.alpha, tol=1e-8).objective
    assert -1e-6 < network.objective - best <= network.gap * len(case.cov) + 1e-9
    if network.converged:
        assert_certified(network, case.cov, case.alpha)


@each_solver
def test_every_solver_refuses_an_unbounded_problem(solver):
    with pytest.raises(go.UnboundedError):
        go.graphical_lasso(1.9 * np.eye(4) - 0.9, 0.1, solver=solver)


@pytest.mark.parametrize("solver", ["auto", *SOLVERS])
def test_the_history_ends_at_the_answer(solver):
    cov = np.kron(np.diag([1, 4]), correlation(8, 10)) + np.diag(np.r_[1e3, np.zeros(19)])
    network = go.graphical_lasso(cov, 0.15, solver=solver, history=True)
    objective, gap, seconds = network.history
    assert len(objective) == network.n_iter
    assert objective[-1] == pytest.approx(network.objective)
    assert gap[-1] <= 1e-6
    assert np.all(np.diff(seconds) >= 0)
    if solver == "pglasso":
        assert np.all(np.diff(objective) <= 1e-12)


def test_the_interior_point_method_serves_60_variables_and_refuses_many_more():
    cov = correlation(100, 60)
    assert_certified(go.graphical_lasso(cov, 0.1, solver="interior_point"), cov, 0.1)
    with pytest.raises(ValueError, match="up to 80 variables"):
        go.graphical_lasso(correlation(50, 81), 0.01, solver="interior_point")


@pytest.mark.parametrize("solver", ["auto", "projected_gradient"])
@pytest.mark.parametrize("alpha", [0.1, 0.35])
def test_the_block_penalty_matches_cvxpy(solver, alpha):
    (cov, x), labels = scaled_problem(8, 10), np.array(list("abcabcddae"))
    members = [np.flatnonzero(labels == label) for label in "abcde"]
    penalty = cp.sum(cp.multiply((labels[:, None] == labels) - np.eye(10), cp.abs(x)))
    blocks = [(a, b) for a in members for b in members if a is not b]
    penalty += sum(len(a) * len(b) * cp.max(cp.abs(x[a][:, b])) for a, b in blocks)
    network = go.graphical_lasso(cov, alpha, groups=labels, solver=solver)
    assert_matches(network, cp.trace(cov @ x) - cp.log_det(x) + alpha * penalty, x)
    filled = {network.adjacency.toarray()[np.ix_(a, b)].mean() for a, b in blocks}
    assert filled <= {0, 1}
    assert 0 in filled or alpha < 0.3


@pytest.mark.parametrize(("rows", "budget"), [(6, 0), (6, 0.5), (6, 20), (40, 3), (40, 1e3)])
def test_a_budget_matches_cvxpy(rows, budget):
    cov, x = scaled_problem(rows, 8)
    network = go.graphical_lasso(cov, budget=budget)
    within = cp.sum(cp.multiply(1 - np.eye(8), cp.abs(x))) <= budget
    assert_matches(network, cp.trace(cov @ x) - cp.log_det(x), x, [within])
    assert np.abs(network.precision.toarray()[~np.eye(8, dtype=bool)]).sum() <= budget


@pytest.mark.parametrize("on_diagonal", [False, True])
def test_the_quadratic_approximation_matches_cvxpy(on_diagonal):
    cov, x = scaled_problem(30, 8)
    root = np.linalg.cholesky(cov)
    penalty = cp.sum(cp.multiply(1 - np.eye(8) * (not on_diagonal), cp.abs(x)))
    network = go.quadratic_graphical_lasso(cov, 0.3, penalize_diagonal=on_diagonal)
    assert_matches(network, cp.sum_squares(root.T @ x @ root - np.eye(8)) + 0.3 * penalty, x)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"alpha": 0.1, "budget": 1}, "either alpha or budget"),
        ({"budget": -1}, "budget"),
        ({"alpha": 0.1, "groups": [1, 2]}, "one label for each"),
        ({"alpha": 0.1, "groups": [1, 1, 2], "solver": "alm"}, "with groups"),
    ],
)
def test_variants_refuse_what_makes_no_sense(options, words):
    with pytest.raises(ValueError, match=words):
        go.graphical_lasso(np.eye(3), **options)


@pytest.mark.parametrize("n", [3, 30, 10**6])
def test_banerjee_alpha_follows_its_formula(n):
    t = stats.t.isf(0.1 / (2 * 4**2), n - 2)
    expected = 6 * t / np.sqrt(n - 2 + t**2)
    assert go.banerjee_alpha(np.diag([1, 9, 4, 1]), n, 0.1) == pytest.approx(expected, rel=1e-6)


def test_banerjee_alpha_joins_separate_components_no_more_often_than_its_level():
    truth, rng = go.datasets.block_precision(6, 2, within=-0.7), np.random.default_rng(0)
    joined, found = 0, 0
    for _ in range(500):
        cov = np.cov(go.datasets.sample(truth, 40, rng), rowvar=False)
        network = go.graphical_lasso(cov, go.banerjee_alpha(cov, 40, 0.2))
        component = connected_components(network.adjacency)[1]
        joined += np.any((component[:, None] == component) & (truth == 0))
        found += network.n_edges
    assert joined <= 0.2 * 500 < found
