import os
import signal

import joblib
import numpy as np
import pytest
from distributed import Client, LocalCluster

import graphopt as go
from field_cases import chain
from graphopt._base.jobs import Jobs

DATA = go.datasets.sample(go.datasets.band_precision(70), 150)
WIDE = np.random.default_rng(0).normal(size=(60, 1600))
CALLS = {
    "folds": (DATA, {"alpha": "cv"}),
    "subsamples": (DATA, {"alpha": "stars", "n_subsamples": 6}),
    "blocks": (DATA, {"method": "isee"}),
    "components": (WIDE, {"alpha": 0.47}),
    "tiles": (chain(300, 4300), {"alpha": 0.3}),
    "tiles of a path": (chain(100, 1600, rho=0.7), {}),
}


@pytest.fixture(scope="module")
def client():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        yield client


def assert_is_the_serial_answer(name, **running):
    data, options = CALLS[name]
    serial, spread = (go.learn_network(data, **options, **extra) for extra in ({}, running))
    assert serial.alpha == spread.alpha
    np.testing.assert_allclose(spread.precision.toarray(), serial.precision.toarray(), atol=1e-10)
    if serial.selection:
        np.testing.assert_allclose(spread.selection.scores, serial.selection.scores, atol=1e-9)


@pytest.mark.parametrize("name", CALLS)
def test_local_processes_give_the_serial_answer(name):
    assert_is_the_serial_answer(name, n_jobs=2)


@pytest.mark.parametrize("name", CALLS)
def test_a_dask_cluster_gives_the_serial_answer(client, name):
    with joblib.parallel_config(backend="dask"):
        assert_is_the_serial_answer(name, n_jobs=2)


@pytest.mark.parametrize("backend", ["loky", "dask"])
def test_a_bootstrap_is_the_same_anywhere(client, backend):
    serial = go.bootstrap_network(DATA[:, :10], n_resamples=6, alpha="cv")
    with joblib.parallel_config(backend=backend):
        spread = go.bootstrap_network(DATA[:, :10], n_resamples=6, alpha="cv", n_jobs=2)
    np.testing.assert_allclose(spread.strengths, serial.strengths, atol=1e-10)
    assert np.array_equal(spread.frequency, serial.frequency)


class CountsItsTrips:
    trips = 0

    def __reduce__(self):
        CountsItsTrips.trips += 1
        return str, ("data",)


def test_the_data_is_sent_once(client):
    with joblib.parallel_config(backend="dask"):
        answers = Jobs(2).map(
            "jobs", lambda shared, item: shared * item, CountsItsTrips(), range(12)
        )
    assert answers == ["data" * item for item in range(12)]
    assert CountsItsTrips.trips == 1


@pytest.mark.parametrize("holds_data", [True, False])
def test_a_killed_worker_does_not_change_the_answer(client, holds_data):
    client.wait_for_workers(2)
    processes, killed = client.run(os.getpid), []

    def kill_one(state):
        if state.stage == "subsamples" and not killed:
            held = client.has_what()
            victim = max(processes, key=lambda w: any("Parcel" in k for k in held[w]) == holds_data)
            killed.append(victim)
            os.kill(processes[victim], getattr(signal, "SIGKILL", signal.SIGTERM))

    with joblib.parallel_config(backend="dask"):
        assert_is_the_serial_answer("subsamples", n_jobs=2, progress=kill_one)
    assert killed


def test_a_jobs_own_error_arrives_unchanged():
    with pytest.raises(ValueError, match="tol must be positive"):
        go.learn_network(DATA, alpha="cv", tol=-1, n_jobs=2)
