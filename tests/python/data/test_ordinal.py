from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import graphopt as go
from covariances import seeds
from workloads import band_precision, sample


def correlations(data, **options):
    network = go.learn_network(data, correlation="polychoric", alpha=0, tol=1e-12, **options)
    deviations = np.sqrt(np.diag(network.covariance))
    return network.covariance / np.outer(deviations, deviations)


def cut_points(answers):
    counts = np.unique(answers, return_counts=True)[1]
    return np.clip(stats.norm.ppf(np.r_[0, counts.cumsum()] / counts.sum()), -9, 9)


def most_likely(log_likelihood):
    search = {"bounds": (-0.98, 0.98), "options": {"xatol": 1e-7}}
    return optimize.minimize_scalar(lambda rho: -log_likelihood(rho), **search).x


def latent_pair(rho, seed, rows=400):
    return np.random.default_rng(seed).multivariate_normal([0, 0], [[1, rho], [rho, 1]], rows).T


@settings(max_examples=settings().max_examples // 4)
@given(st.floats(-0.85, 0.85), st.integers(2, 7), st.integers(2, 7), seeds)
def test_polychoric_maximises_the_likelihood_of_the_table(rho, levels, others, seed):
    x, y = (
        np.digitize(z, np.linspace(-1.2, 1.7, k + 1)[1:-1])
        for z, k in zip(latent_pair(rho, seed), (levels, others), strict=True)
    )
    counts, a, b = stats.contingency.crosstab(x, y).count, cut_points(x), cut_points(y)

    def log_likelihood(r):
        def strip(z):
            return stats.norm.pdf(z) * np.diff(stats.norm.cdf((b - r * z) / np.sqrt(1 - r * r)))

        rows = [
            integrate.fixed_quad(lambda z: strip(z[:, None]).T, *ends, n=80)[0]
            for ends in pairwise(a)
        ]
        return np.sum(counts * np.log(np.maximum(rows, 1e-300)))

    assert correlations(np.c_[x, y])[0, 1] == pytest.approx(most_likely(log_likelihood), abs=1e-5)


@given(st.floats(-0.9, 0.9), seeds)
def test_polyserial_maximises_the_likelihood_given_the_measurement(rho, seed):
    hidden, z = latent_pair(rho, seed)
    x, z = np.digitize(hidden, [-1, 0.2, 0.6]), stats.zscore(z)
    a = cut_points(x)

    def log_likelihood(r):
        low, high = (stats.norm.cdf((a[k] - r * z) / np.sqrt(1 - r * r)) for k in (x, x + 1))
        return np.log(np.maximum(high - low, 1e-300)).sum()

    assert correlations(np.c_[7 * z + 3, x])[0, 1] == pytest.approx(
        most_likely(log_likelihood), abs=1e-4
    )


def test_skewed_answers_with_gaps_recover_the_hidden_correlations():
    truth = band_precision(5)
    hidden = stats.zscore(sample(truth, 20_000, 0))
    answers = np.digitize(hidden * [1, 1, 1, 1, 1] + [1, -1, 1, -1, 0], [-0.3, 0.3]).astype(float)
    answers[np.random.default_rng(0).random(answers.shape) < 0.2] = np.nan
    wanted = np.corrcoef(hidden.T)
    assert np.abs(pd.DataFrame(answers).corr() - wanted).max(axis=None) > 0.15
    np.testing.assert_allclose(correlations(answers, missing="pairwise"), wanted, atol=0.04)


def test_an_empty_corner_does_not_give_a_perfect_correlation():
    table = np.repeat([[0, 0], [0, 1], [1, 1]], [50, 45, 3], axis=0)
    assert 0.2 < correlations(table)[0, 1] < 0.8


def test_ordered_categories_count_by_their_order():
    codes = np.digitize(latent_pair(0.6, 0).T, [-0.5, 0.5])
    words = {
        k: pd.Categorical.from_codes(codes[:, k], ["never", "at times", "always"], ordered=True)
        for k in (0, 1)
    }
    np.testing.assert_allclose(correlations(pd.DataFrame(words)), correlations(codes))


def test_a_fixed_grid_scores_every_alpha_by_the_penalised_fit():
    data = sample(band_precision(8), 300, 0)
    cov = np.corrcoef(data.T)
    found = go.learn_network(data, score="penalized", n_alphas=30, min_ratio=0.01)
    grid = np.abs(cov - np.eye(8)).max() * np.geomspace(1, 0.01, 30)

    def ebic(alpha):
        fit = go.graphical_lasso(cov, alpha, tol=1e-10)
        precision = fit.precision.toarray()
        deviance = 300 * (np.sum(cov * precision) - np.linalg.slogdet(precision)[1])
        return deviance + fit.n_edges * (np.log(300) + 2 * np.log(8))

    assert found.alpha == pytest.approx(min(grid, key=ebic))
