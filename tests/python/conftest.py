import os
import shlex
import sys

import pytest
from hypothesis import HealthCheck, settings

from graphopt import _core
from graphopt._base import config
from graphopt._cli.main import main

settings.register_profile(
    "quick",
    max_examples=60,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "thorough", settings.get_profile("quick"), max_examples=1500, derandomize=False
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(params=_core.available_vector_kernels())
def each_vector_kernel(request):
    before = _core.config()["vector_kernels"]
    _core.use_vector_kernels(request.param)
    yield request.param
    _core.use_vector_kernels(before)


@pytest.fixture
def eigen_kernels():
    _core.use_eigen()
    yield
    config.use_scipy_lapack()


@pytest.fixture(autouse=True)
def _close_figures():
    """Or Matplotlib warns in whichever test opens the twenty-first."""
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def run(folder, capsysbinary):
    """Runs the command in an empty folder, for its exit code, its output and its messages."""

    def run_words(words):
        try:
            code = main(shlex.split(words))
        except SystemExit as stop:
            code = stop.code
        out, err = capsysbinary.readouterr()
        return code, out, err.decode()

    return run_words
