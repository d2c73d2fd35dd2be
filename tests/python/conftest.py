import os

import pytest
from hypothesis import HealthCheck, settings

from graphopt import _core
from graphopt._base import config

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
