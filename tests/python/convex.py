"""CVXPY as a reference, solved tightly enough that its own error does not decide a test."""

import warnings

import cvxpy as cp
import numpy as np

from covariances import correlation

# Clarabel's default tolerances leave about 1e-6 in these objectives, more on some processors. The
# tighter ones leave about 1e-9, so this allowance is ample.
REFERENCE_ERROR = 1e-6


def minimum(objective, constraints=()):
    problem = cp.Problem(cp.Minimize(objective), list(constraints))
    with warnings.catch_warnings():
        # It may end a little short of these tolerances, and is still far inside the default ones.
        warnings.filterwarnings("ignore", "Solution may be inaccurate")
        return problem.solve("CLARABEL", tol_gap_abs=1e-11, tol_gap_rel=1e-11, tol_feas=1e-11)


def scaled_problem(n, p):
    scale = np.linspace(0.5, 2, p)
    return correlation(n, p, 1) * np.outer(scale, scale), cp.Variable((p, p), symmetric=True)


def assert_matches(network, objective, x, constraints=()):
    best = minimum(objective, constraints)
    assert -REFERENCE_ERROR < network.objective - best <= network.gap * x.shape[0] + REFERENCE_ERROR
    np.testing.assert_allclose(network.precision.toarray(), x.value, atol=1e-2, rtol=1e-2)
