import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn.linear_model import Lasso

import graphopt as go
from covariances import seeds


def standardised(data):
    return (data - data.mean(axis=0)) / data.std(axis=0)


@given(st.integers(4, 60), st.integers(2, 120), st.floats(0.02, 0.6), st.booleans(), seeds)
def test_every_neighbourhood_meets_the_optimality_conditions(n, p, alpha, twins, seed):
    rng = np.random.default_rng(seed)
    data = (rng.normal(size=(n, p)) + rng.normal(size=(n, 1))) * rng.uniform(0.1, 9, p)
    if twins:
        data[:, -1] = -2 * data[:, 0]
    both, either = (go.neighborhood_selection(data, alpha, rule=rule) for rule in ("and", "or"))
    beta, z = both.coefficients.toarray(), standardised(data)
    slope = (z - z @ beta.T).T @ z / n
    assert np.abs(slope[~np.eye(p, dtype=bool)]).max() <= alpha + 1e-6
    np.testing.assert_allclose(slope[beta != 0], alpha * np.sign(beta[beta != 0]), atol=1e-6)
    assert np.array_equal(both.adjacency.toarray(), (beta != 0) & (beta.T != 0))
    assert np.array_equal(either.adjacency.toarray(), (beta != 0) | (beta.T != 0))


def scaled_lasso_support(x, y, alpha):
    deviation = 1.0
    for _ in range(30):
        fit = Lasso(alpha * deviation, fit_intercept=False, tol=1e-12).fit(x, y)
        deviation = np.sqrt(np.mean((y - fit.predict(x)) ** 2))
    return x[:, fit.coef_ != 0]


def test_isee_matches_the_papers_steps_on_its_own_pairing():
    n, p = 60, 8
    data = go.datasets.sample(go.datasets.band_precision(p), n) * np.arange(1, p + 1)
    innovated, z = go.isee(data).innovated * data.std(axis=0), standardised(data)
    quantile = stats.t.isf(np.sqrt(n) / (2 * p * np.log(p)), n - 1)
    alpha = quantile / np.sqrt(n - 1 + quantile**2)

    def innovate(block):
        residuals = []
        for j in block:
            chosen = scaled_lasso_support(np.delete(z, block, axis=1), z[:, j], alpha)
            residuals.append(z[:, j] - chosen @ np.linalg.lstsq(chosen, z[:, j], rcond=None)[0])
        residuals = np.transpose(residuals)
        return residuals @ np.linalg.inv(residuals.T @ residuals / n)

    for j in (0, 3, 6):
        blocks = ([j, partner] for partner in range(p) if partner != j)
        assert any(np.allclose(innovate(block), innovated[:, block], atol=1e-5) for block in blocks)


@pytest.mark.parametrize("p", [200, 201])
def test_isee_recovers_a_shuffled_band_in_the_datas_units(p):
    order = np.random.default_rng(0).permutation(p)
    truth, units = go.datasets.band_precision(p)[np.ix_(order, order)], np.geomspace(1e-3, 1e3, p)
    data = go.datasets.sample(truth, 200)
    network = go.isee(data * units)
    assert go.metrics.edge_scores(network, truth).f1 > 0.9
    assert (network.gap, network.objective) == (None, None)
    assert network.threshold == network.selection.alphas[network.selection.scores.argmin()]
    unscaled = network.precision.toarray() * np.outer(units, units)
    np.testing.assert_allclose(unscaled, go.isee(data).precision.toarray(), atol=1e-6)
    assert np.linalg.norm(unscaled - truth) < 0.3 * np.linalg.norm(truth)


def test_one_pairing_without_a_threshold_is_the_innovated_covariance():
    network = go.isee(np.random.default_rng(0).normal(size=(30, 7)), threshold=0, n_permutations=1)
    np.testing.assert_allclose(
        network.precision.toarray(), network.innovated.T @ network.innovated / 30
    )


@pytest.mark.parametrize("shape", [(3, 1), (3, 2), (5, 40), (3000, 4)])
def test_isee_takes_odd_shapes_and_twins(shape):
    data = np.random.default_rng(0).normal(size=shape)
    data[:, -1] = data[:, 0]
    precision = go.isee(data).precision.toarray()
    assert np.isfinite(precision).all()
    assert np.array_equal(precision, precision.T)
    assert np.all(np.diag(precision) > 0)


def test_lassos_of_fewer_rows_than_columns_meet_their_optimality_conditions(each_vector_kernel):
    for seed in range(400):
        rng = np.random.default_rng(seed)
        data = rng.normal(size=(5, 8)) + 2 * rng.normal(size=(5, 1))
        alpha = rng.uniform(0.01, 0.4)
        found = go.neighborhood_selection(data, alpha, n_threads=1)
        standard, b = (data - data.mean(axis=0)) / data.std(axis=0), found.coefficients.toarray()
        slopes = (standard - standard @ b.T).T @ standard / 5
        misses = np.where(b != 0, abs(slopes - alpha * np.sign(b)), abs(slopes) - alpha)
        assert found.converged and misses[~np.eye(8, dtype=bool)].max() < 1e-7, seed
