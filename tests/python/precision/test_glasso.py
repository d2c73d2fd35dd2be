import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag

import graphopt as go
import hard_cases
import workloads
from convex import REFERENCE_ERROR, minimum
from covariances import assert_certified, correlation, penalty_matrix, problems, seeds


@given(problems(most=90), st.sampled_from(["auto", "glasso"]))
def test_random_problems_are_certified(problem, solver):
    assert_certified(go.graphical_lasso(*problem, solver=solver), *problem)


@given(problems(most=90), st.sampled_from([1e-2, 1e-4, 1e-6]))
def test_the_gap_bounds_the_distance_from_the_optimum(problem, tol):
    loose, tight = (go.graphical_lasso(*problem, tol=t) for t in (tol, 1e-10))
    assert_certified(tight, *problem, tol=1e-10)
    assert loose.objective - tight.objective <= loose.gap * len(problem[0]) + 1e-11


@given(problems(most=70), seeds)
def test_a_penalty_matrix_frees_and_forbids_entries(problem, seed):
    cov, alpha = problem[0], penalty_matrix(len(problem[0]), seed)
    network = go.graphical_lasso(cov, alpha)
    assert_certified(network, cov, alpha)
    assert not network.precision.toarray()[np.isinf(alpha)].any()


@given(problems())
def test_a_penalised_diagonal_is_a_full_penalty_matrix(problem):
    cov, alpha = problem
    full = np.full_like(cov, alpha)
    assert_certified(go.graphical_lasso(cov, alpha, penalize_diagonal=True), cov, full)
    assert_certified(go.graphical_lasso(cov, full), cov, full)


def test_agrees_with_cvxpy():
    cov = correlation(8, 10)
    x = cp.Variable((10, 10), symmetric=True)
    penalty = 0.15 * cp.sum(cp.multiply(1 - np.eye(10), cp.abs(x)))
    best = minimum(cp.trace(cov @ x) - cp.log_det(x) + penalty)
    network = go.graphical_lasso(cov, 0.15, tol=1e-10)
    assert network.objective == pytest.approx(best, abs=REFERENCE_ERROR)
    np.testing.assert_allclose(network.precision.toarray(), x.value, atol=1e-3)


@pytest.mark.parametrize("solver", ["auto", "glasso"])
def test_no_penalty_gives_the_inverse(solver):
    cov = correlation(50, 12)
    network = go.graphical_lasso(cov, 0, solver=solver, tol=1e-12)
    np.testing.assert_allclose(network.precision.toarray(), np.linalg.inv(cov), atol=1e-6)


def test_components_of_all_sizes_are_put_back_in_place():
    cov = block_diag(*(correlation(60, p, p, 1) for p in (130, 2, 70, 70, 9, 3)), np.eye(4))
    order = np.random.default_rng(0).permutation(len(cov))
    cov = cov[np.ix_(order, order)]
    network = go.graphical_lasso(cov, 0.3)
    assert_certified(network, cov, 0.3)
    np.testing.assert_allclose(network.covariance @ network.precision, np.eye(len(cov)), atol=1e-9)


def test_every_vector_kernel_certifies(each_vector_kernel):
    cov = workloads.correlation(workloads.factor_data(80, 300, 0))
    assert_certified(go.graphical_lasso(cov, 0.3), cov, 0.3)
    assert_certified(go.graphical_lasso(cov[:40, :40], 1e-4), cov[:40, :40], 1e-4)


def test_eigen_can_stand_in_for_lapack(eigen_kernels, capsys):
    cov = correlation(300, 120)
    assert_certified(go.graphical_lasso(cov, 0.01), cov, 0.01)
    go.show_config()
    assert "dense kernels   Eigen" in capsys.readouterr().out


@pytest.mark.parametrize("name", hard_cases.GLASSO)
def test_hard_cases(name):
    case = hard_cases.GLASSO[name]()
    assert_certified(go.graphical_lasso(case.cov, case.alpha), case.cov, case.alpha)


def hard_data(kind, p, rng):
    rows = rng.normal(size=(3 * p, p))
    return {
        "few rows": rows[: rng.integers(2, 6)],
        "repeated": rows[:, rng.integers(p // 2, size=p)],
        "collinear": rows[:, :3] @ rng.normal(size=(3, p)),
        "walks": rows.cumsum(axis=0),
        "one factor": rows[:, :1] + 1e-3 * rows,
        "mixed units": rows * 10 ** rng.uniform(-4, 4, p),
    }[kind]


@given(
    st.sampled_from(["few rows", "repeated", "collinear", "walks", "one factor", "mixed units"]),
    st.integers(4, 40),
    st.sampled_from([0.3, 0.03, 3e-3, 5e-4]),
    st.sampled_from([1e-100, 1e-12, 1, 1e100]),
    seeds,
)
def test_hard_kinds(kind, p, alpha, unit, seed):
    data = hard_data(kind, p, np.random.default_rng(seed))
    cov = unit * (np.cov(data.T) if kind == "mixed units" else np.corrcoef(data.T))
    assert_certified(go.graphical_lasso(cov, unit * alpha), cov, unit * alpha)


@pytest.mark.parametrize(("p", "seed"), [(13, 13), (17, 46), (19, 1245)])
def test_copies_of_a_variable_do_not_make_the_sweeps_cycle(p, seed):
    cov = np.corrcoef(hard_data("repeated", p, np.random.default_rng(seed)).T)
    assert_certified(go.graphical_lasso(cov, 5e-4), cov, 5e-4)


def test_a_tiny_alpha_is_certified_by_the_solvers_own_dual_point():
    network = go.graphical_lasso(correlation(10, 40), 1e-6)
    assert network.converged
    assert np.linalg.eigvalsh(network.precision.toarray())[0] > 0


@pytest.mark.parametrize("seed", range(4))
def test_an_indefinite_matrix_is_solved_exactly_when_it_can_be(seed):
    noise = np.random.default_rng(seed).uniform(-0.9, 0.9, (12, 12))
    cov = np.triu(noise, 1) + np.triu(noise, 1).T + np.eye(12)
    w, reach = cp.Variable((12, 12), PSD=True), cp.Variable()
    within = [cp.abs(w - cov) <= reach, cp.diag(w) == 1]
    least_alpha = minimum(reach, within)
    assert_certified(go.graphical_lasso(cov, 1.02 * least_alpha), cov, 1.02 * least_alpha)
    with pytest.raises(go.UnboundedError, match="unbounded.*Raise alpha"):
        go.graphical_lasso(cov, 0.98 * least_alpha)


@given(problems(most=70), seeds, st.floats(0.02, 1), st.sampled_from([1e-9, 1, 1e9]))
def test_any_earlier_result_is_a_safe_start(problem, seed, other_alpha, unit):
    cov, alpha = problem
    for other in (cov, unit * correlation(5, len(cov), seed)):
        earlier = go.graphical_lasso(other, other_alpha * other[0, 0])
        assert_certified(go.graphical_lasso(cov, alpha, init=earlier), cov, alpha)
    forbidding = penalty_matrix(len(cov), seed)
    assert_certified(go.graphical_lasso(cov, forbidding, init=earlier), cov, forbidding)


@pytest.mark.parametrize("seed", [1340, 1748, 4389])  # at which sweeps alone crawl
def test_unpenalised_pairs_may_be_nearly_collinear(seed):
    cov, alpha = correlation(3, 25, seed, factor=1.5), penalty_matrix(25, seed)
    assert_certified(go.graphical_lasso(cov, alpha), cov, alpha)


def test_the_answer_as_a_start_needs_no_sweep():
    cov = correlation(50, 80)
    assert go.graphical_lasso(cov, 0.2, init=go.graphical_lasso(cov, 0.2, tol=1e-7)).n_iter == 0


@pytest.mark.parametrize("start", [np.zeros((9, 9)), -np.eye(9), np.arange(81).reshape(9, 9)])
def test_a_useless_start_does_no_harm(start):
    cov = correlation(6, 9)
    assert_certified(go.graphical_lasso(cov, 0.1, init=start), cov, 0.1)


@pytest.mark.parametrize("alpha", [0.2, 1e-4])
def test_stopping_short_warns_and_still_gives_a_valid_answer(alpha):
    cov = correlation(20, 70, factor=2)
    with pytest.warns(go.ConvergenceWarning, match="max_iter"):
        short = go.graphical_lasso(cov, alpha, max_iter=1)
    assert (short.converged, short.n_iter) == (False, 1)
    assert 0 < short.objective - go.graphical_lasso(cov, alpha).objective <= 70 * short.gap < np.inf


@pytest.mark.parametrize("n_threads", [1, 2])
def test_the_default_path_starts_where_edges_do(n_threads):
    cov = correlation(40, 80)
    path = go.graphical_lasso_path(cov, n_threads=n_threads)
    assert path[0].n_edges == 0 < go.graphical_lasso(cov, 0.999 * path[0].alpha).n_edges
    assert np.all(np.diff([network.alpha for network in path]) < 0)
    for network in path:
        assert_certified(network, cov, network.alpha)


@given(problems(most=40), st.lists(st.sampled_from([0.01, 0.1, 0.1001, 0.3, 0.5, 2]), min_size=1))
def test_a_path_takes_alphas_in_any_order(problem, alphas):
    cov = problem[0]
    path = go.graphical_lasso_path(cov, alphas, penalize_diagonal=True)
    assert [network.alpha for network in path] == sorted(alphas, reverse=True)
    for network in path:
        assert_certified(network, cov, np.full_like(cov, network.alpha))


@pytest.mark.parametrize("max_iter", [None, 200])
def test_a_dense_answer_is_certified_by_whichever_solver_auto_takes(max_iter):
    cov = correlation(400, 120)
    for network in go.graphical_lasso_path(cov, [0.1, 0.004, 0.002], max_iter=max_iter):
        assert_certified(network, cov, network.alpha)
    assert network.n_edges > 120**2 / 4
