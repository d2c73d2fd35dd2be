"""Covariance matrices to test on, and the check that every answer must pass."""

import numpy as np
from hypothesis import strategies as st

from referee import glasso_gap

seeds = st.integers(0, 2**32 - 1)


def correlation(n, p, seed=0, factor=0.5):
    rng = np.random.default_rng(seed)
    return np.corrcoef(rng.normal(size=(n, p)) + factor * rng.normal(size=(n, 1)), rowvar=False)


@st.composite
def problems(draw, most=20, least_alpha=0.02):
    """A covariance, often with n < p, and an alpha."""
    p, n, seed = draw(st.integers(2, most)), draw(st.integers(3, 2 * most)), draw(seeds)
    scale = np.random.default_rng(seed).uniform(0.5, 2, p)
    cov = correlation(n, p, seed, draw(st.sampled_from([0, 0.5, 1.5]))) * np.outer(scale, scale)
    return cov, draw(st.floats(least_alpha, 0.8))


def penalty_matrix(p, seed):
    """Mostly ordinary entries, with a few free ones and a few forced zeros."""
    rng = np.random.default_rng(seed)
    alpha = rng.uniform(0.05, 0.4, (p, p))
    alpha[rng.random((p, p)) < 0.1] = np.inf
    alpha[np.arange(0, p - 1, 4), np.arange(1, p, 4)] = 0
    return np.triu(alpha, 1) + np.triu(alpha, 1).T


def assert_certified(network, cov, alpha, tol=1e-6):
    precision = network.precision.toarray()
    assert network.converged
    assert 0 <= network.gap <= tol
    assert np.array_equal(precision, precision.T)
    assert np.all(network.precision.data != 0)
    assert glasso_gap(cov, alpha, precision) <= tol
