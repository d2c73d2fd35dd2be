"""Every solver says why it stopped, and its warning names a remedy that works."""

import pickle

import numpy as np
import pytest

import graphopt as go
from covariances import correlation

COV = correlation(10, 14, factor=1)
IMAGE = np.random.default_rng(0).random((80, 80))
SEEDS = np.diag(np.arange(80) % 4)

WITH_TOL = {
    **{
        solver: lambda solver=solver, **k: go.graphical_lasso(COV, 0.1, solver=solver, **k)
        for solver in go._core.glasso_solvers()
    },
    "groups": lambda **k: go.graphical_lasso(COV, 0.1, groups=np.arange(14) // 2, **k),
    "budget": lambda **k: go.graphical_lasso(COV, budget=60, **k),
    "quadratic": lambda **k: go.quadratic_graphical_lasso(correlation(40, 9), 0.1, **k),
    "scale-free": lambda **k: go.scale_free(COV, 0.1, **k),
    "reweighted": lambda **k: go.reweighted_l1(COV, 0.1, **k),
    "learn": lambda **k: go.learn_network(IMAGE[:20, :30], alpha=0.05, **k),
    "walk": lambda **k: go.random_walker(IMAGE, SEEDS, **k),
}
WITH_LIMIT = {
    **WITH_TOL,
    "moves": lambda **k: go.alpha_expansion(IMAGE.reshape(20, 40, 8), weights=0.2, **k),
    "neighborhood": lambda **k: go.neighborhood_selection(IMAGE.reshape(40, 160), 0.01, **k),
}


@pytest.mark.parametrize("name", WITH_LIMIT)
def test_a_low_limit_is_named(name):
    with pytest.warns(go.ConvergenceWarning, match="raise max_iter"):
        short = WITH_LIMIT[name](max_iter=1)
    assert (short.converged, short.stop_reason) == (False, "max_iter")
    assert WITH_LIMIT[name]().stop_reason == "converged"


@pytest.mark.parametrize("name", WITH_TOL)
def test_a_tolerance_below_rounding_is_named(name):
    with pytest.warns(go.ConvergenceWarning, match="raise (tol|alpha)") as caught:
        short = WITH_TOL[name](tol=1e-18)
    assert (short.converged, short.stop_reason) == (False, "rounding")
    assert "max_iter" not in str(caught[0].message)


@pytest.mark.parametrize("unit", [1e4, 1e5])
def test_a_stall_on_a_tiny_alpha_is_named(unit):
    scales = np.random.default_rng(1).lognormal(size=40)
    cov = np.cov(unit * scales * np.random.default_rng(0).normal(size=(31, 40)), rowvar=False)
    with pytest.warns(go.ConvergenceWarning, match="alpha is tiny") as caught:
        assert go.graphical_lasso(cov, 0.1).stop_reason in ("stalled", "rounding")
    assert "max_iter" not in str(caught[0].message)
    with pytest.raises(go.UnboundedError, match="so tiny"):
        go.graphical_lasso(1e8 * cov, 0.1)


def test_a_stored_result_without_a_reason_does_not_claim_convergence():
    with pytest.warns(go.ConvergenceWarning):
        state = WITH_TOL["glasso"](max_iter=1).__getstate__()
    del state["fields"]["stop_reason"]
    old = object.__new__(go.Network)
    old.__setstate__(state)
    assert pickle.loads(pickle.dumps(old)).stop_reason == "unknown"
