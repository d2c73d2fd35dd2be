"""The Python side's Windows branches, by simulation."""

import ctypes
import subprocess
import sys
import types

import pytest
import scipy

from graphopt._base import config

WITHOUT_POSIX = """
import os, signal, sys
import joblib, matplotlib.pyplot, pandas, scipy.linalg, scipy.sparse.csgraph, sklearn.covariance
for name in ("fork", "register_at_fork", "sched_getaffinity", "sysconf", "getuid"):
    vars(os).pop(name, None)
vars(signal).pop("SIGALRM", None)
sys.modules.update(resource=None, fcntl=None, pwd=None)
real, sys.platform = sys.platform, "win32"
import graphopt as go, graphopt.estimators, graphopt.plot
sys.platform = real
print(go.graphical_lasso([[1, 0.5], [0.5, 1]], 0.1).n_edges)
"""


def test_the_package_works_without_what_windows_lacks():
    assert subprocess.check_output([sys.executable, "-c", WITHOUT_POSIX], text=True).strip() == "1"


@pytest.mark.parametrize("is_bundled", [True, False])
def test_the_bundled_blas_is_capped_for_the_length_of_a_call(is_bundled, tmp_path, monkeypatch):
    (tmp_path / "scipy.libs").mkdir()
    library = tmp_path / "scipy.libs" / "libscipy_openblas-1a2b.dll"
    if is_bundled:
        library.touch()
    counts = [8]
    fake = types.SimpleNamespace(
        scipy_openblas_get_num_threads=lambda: counts[-1],
        scipy_openblas_set_num_threads=counts.append,
    )
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(scipy, "__file__", str(tmp_path / "scipy" / "__init__.py"))
        patch.setattr(ctypes, "CDLL", {str(library): fake}.__getitem__)
        threads = config._BlasThreads()
    with threads.at_most(2):
        pass
    assert counts == ([8, 2, 8] if is_bundled else [8])
