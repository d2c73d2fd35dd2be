"""Every variant gives the same network in any units, from the least variance to the greatest."""

import warnings

import numpy as np
import pytest

import graphopt as go
from covariances import correlation, penalty_matrix

SPREAD = np.linspace(1, 2, 8)
COV = correlation(30, 8, factor=0.8) * np.outer(SPREAD, SPREAD)
GROUPS = [0, 0, 1, 1, 2, 2, 2, 3]
SOLVERS = ["auto", "pglasso", "box_qp", "projected_gradient", "admm", "alm", "interior_point"]
UNITS = [1e-299, 1e-200, 1e-155, 1e-80, 1e-20, 1e20, 1e80, 1e155, 1e200, 1e300, 2e307]

# Each takes the covariance in some unit, and that unit.
VARIANTS = {
    **{s: lambda cov, u, s=s: go.graphical_lasso(cov, 0.4 * u, solver=s) for s in SOLVERS},
    "diagonal": lambda cov, u: go.graphical_lasso(cov, 0.4 * u, penalize_diagonal=True),
    "matrix": lambda cov, u: go.graphical_lasso(cov, u * penalty_matrix(8, 0)),
    "warm": lambda cov, u: go.graphical_lasso(cov, 0.4 * u, init=go.graphical_lasso(cov, u / 2)),
    "path": lambda cov, u: go.graphical_lasso_path(cov, n_alphas=5)[2],
    "groups": lambda cov, u: go.graphical_lasso(cov, 0.7 * u, groups=GROUPS),
    "groups, projected": lambda cov, u: go.graphical_lasso(
        cov, 0.7 * u, groups=GROUPS, solver="projected_gradient"
    ),
    "groups, matrix": lambda cov, u: go.graphical_lasso(
        cov, u * penalty_matrix(8, 0), groups=GROUPS
    ),
    "groups, path": lambda cov, u: go.graphical_lasso_path(cov, n_alphas=5, groups=GROUPS)[2],
    "budget": lambda cov, u: go.graphical_lasso(cov, budget=2 / u),
    "quadratic": lambda cov, u: go.quadratic_graphical_lasso(cov, 0.8 * u),
    "banerjee": lambda cov, u: go.graphical_lasso(cov, go.banerjee_alpha(cov, 300)),
    "scale-free": lambda cov, u: go.scale_free(cov, 0.5 * u),
    "scale-free, path": lambda cov, u: go.scale_free_path(cov, n_alphas=5)[1],
    "reweighted": lambda cov, u: go.reweighted_l1(cov, 0.5, epsilon=1 / u),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_network_does_not_depend_on_the_unit(variant):
    plain = VARIANTS[variant](COV, 1)
    assert 0 < plain.n_edges < 28
    for unit in UNITS:
        scaled = VARIANTS[variant](COV * unit, unit)
        assert scaled.converged
        assert (scaled.adjacency != plain.adjacency).nnz == 0, unit
        np.testing.assert_allclose(
            scaled.precision.toarray() * unit, plain.precision.toarray(), atol=3e-3, err_msg=unit
        )
        shift = {"quadratic": 0, "reweighted": 4 * np.log(unit)}.get(variant, 8 * np.log(unit))
        assert scaled.objective - shift == pytest.approx(plain.objective, abs=2e-5), unit


@pytest.mark.parametrize("groups", [None, GROUPS])
def test_each_group_may_have_a_unit_of_its_own(groups):
    scale = np.array([1e-149, 1e150, 1, 1e-70])[GROUPS]
    units, alpha = np.outer(scale, scale), 0.7 * (1 - np.eye(8))
    plain, scaled = (go.graphical_lasso(COV * u, alpha * u, groups=groups) for u in (1, units))
    np.testing.assert_allclose(
        scaled.precision.toarray() * units, plain.precision.toarray(), atol=3e-3
    )


def test_units_too_far_apart_within_a_group_are_refused():
    scale = np.r_[1e100, np.ones(7)]
    with pytest.raises(ValueError, match="within one group"):
        go.graphical_lasso(COV * np.outer(scale, scale), 0.1, groups=GROUPS)


@pytest.mark.parametrize("unit", UNITS)
def test_the_prox_scales_with_its_input(unit):
    weights = 0.5 * go.degree_weights(8)
    np.testing.assert_allclose(
        go.degree_prox(COV * unit, weights * unit) / unit, go.degree_prox(COV, weights), atol=1e-5
    )


def test_a_latent_model_of_unlike_variances_is_not_called_unbounded():
    deviations = np.array([3e3, 9e-13, 2e-8])
    correlations = np.array([[1, 0.76, -0.81], [0.76, 1, -0.88], [-0.81, -0.88, 1]])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", go.ConvergenceWarning)
        fit = go.latent_graphical_lasso(
            correlations * np.outer(deviations, deviations), 4e-5, 1.8e-14, tol=1e-3
        )
    assert fit.gap < 1 and fit.converged == (fit.gap <= 1e-3)


def test_an_infinite_penalty_holds_in_a_quadratic_fit_that_is_cut_short():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", go.ConvergenceWarning)
        fit = go.quadratic_graphical_lasso(COV, np.inf, penalize_diagonal=True, max_iter=2)
    assert (fit.precision.toarray() == 0).all() and fit.objective == pytest.approx(8)


def test_a_tolerance_below_the_rounding_of_a_reciprocal_is_not_met():
    with pytest.warns(go.ConvergenceWarning):
        fit = go.graphical_lasso([[3.0]], 0.1, tol=1e-40)
    assert fit.stop_reason == "rounding" and 0 < fit.gap < 1e-30
