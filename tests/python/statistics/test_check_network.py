import numpy as np
import pandas as pd
import pytest

import graphopt as go

pytestmark = pytest.mark.filterwarnings("ignore::graphopt.DataWarning")
BAND = go.datasets.sample(go.datasets.band_precision(15), 1000)


def noise(rows=400, size=20):
    return np.random.default_rng(0).normal(size=(rows, size))


def test_a_real_network_passes_and_noise_does_not_replicate():
    real, false = go.check_network(BAND), go.check_network(noise(), alpha=0.08)
    assert (real.control, real.network.n_edges) == ("shuffled", go.learn_network(BAND).n_edges)
    assert real.null_edges < 1
    assert real.replication > 0.8
    assert (real.to_frame().frequency[:14] == 1).all()
    assert false.null_edges == pytest.approx(false.network.n_edges, rel=0.5)
    assert false.replication < 0.25
    assert "makes false edges" in false.summary()
    assert "makes false edges" not in real.summary()


def in_time():
    x = noise()
    for t in range(1, len(x)):
        x[t] += 0.9 * x[t - 1]
    return x


def counts():
    depths = np.exp(noise()[:, :1] + 3)
    return np.random.default_rng(1).poisson(depths * np.exp(0.5 * noise()[::-1]))


def shares():
    amounts = np.exp(0.4 * noise(size=8))
    return amounts / amounts.sum(axis=1, keepdims=True)


def by_person():
    return noise() + 2 * np.repeat(noise()[:8], 50, axis=0)


@pytest.mark.parametrize(
    ("make", "control", "remedy"),
    [
        (in_time, "dephased", {"time_series": True}),
        (lambda: noise().cumsum(axis=0), "dephased", {"time_series": True}),
        (counts, "depth_matched", {"correlation": "counts"}),
        (shares, "shuffled", {"correlation": "compositional"}),
        (by_person, None, {"subjects": np.repeat(range(8), 50)}),
    ],
)
def test_the_control_shows_up_a_wrong_model_and_clears_the_right_one(make, control, remedy):
    wrong, right = (go.check_network(make(), n_splits=1, **how) for how in ({}, remedy))
    assert wrong.control == (control or "dephased")
    assert wrong.null_edges > 5
    assert right.null_edges <= 1


def test_missing_values_names_and_workers():
    table = pd.DataFrame(np.where(noise(1000, 15) > 1, np.nan, BAND)).add_prefix("item ")
    here, there = (go.check_network(table, missing="em", n_jobs=jobs) for jobs in (None, 2))
    pd.testing.assert_frame_equal(here.to_frame(), there.to_frame())
    assert here.to_frame().source[0].startswith("item")
    assert here.null_edges == there.null_edges < 1


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="needs data"):
        go.check_network(None)
    with pytest.raises(ValueError, match="needs counts"):
        go.check_network(BAND, control="depth_matched")


class TestResamples:
    @pytest.mark.parametrize("alpha", ["cv", "stars"])
    @pytest.mark.filterwarnings("ignore:.*alpha")
    def test_copies_of_a_row_are_not_held_out_from_each_other(self, alpha):
        found = go.bootstrap_network(noise(120), alpha=alpha, n_resamples=12, n_subsets=0)
        assert np.triu(found.frequency).sum() < 12  # of 190 pairs

    @pytest.mark.parametrize("method", ["glasso", "neighborhood"])
    @pytest.mark.filterwarnings("ignore::UserWarning")
    def test_an_item_that_goes_constant_has_no_edges(self, method):
        data = noise(40, 4)
        data[:, 0] = np.arange(40) == 0
        found = go.bootstrap_network(data, method=method, alpha=1e-4, n_resamples=300, n_subsets=0)
        assert np.mean(found.strengths[:, 0] == 0) == pytest.approx((1 - 1 / 40) ** 40, abs=0.1)


def test_wild_values_in_a_shared_regressor_make_no_difference_between_halves():
    alarms = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        data = 0.5 * rng.normal(size=(1200, 8)) + np.repeat(rng.normal(size=(1200, 2)), 4, axis=1)
        data[rng.integers(1200, size=16), np.repeat(range(8), 2)] = -40  # stock splits
        alarms += go.compare_networks(data[:600], data[600:]).network().n_edges > 0
    assert alarms <= 2
