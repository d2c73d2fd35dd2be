"""Runs a few lines of R on a matrix."""

from __future__ import annotations

import subprocess
import tempfile
from pathlib import Path

import numpy as np

_SCRIPT = """
numbers <- readBin("in", "double", file.size("in") / 8)
x <- matrix(numbers[-1], numbers[1])
seconds <- 0
timed <- function(work) {{ seconds <<- system.time(value <- work)[["elapsed"]]; value }}
{code}
result <- as.matrix(result)
writeBin(c(seconds, nrow(result), as.double(result)), "out")
"""


def run(
    code: str, x: np.ndarray | None = None, timeout: float = 120, program: str = "Rscript"
) -> tuple[float, np.ndarray]:
    """The code reads `x` and sets `result`. Returns the time in `timed(...)` and the result."""
    x = np.zeros((1, 1)) if x is None else x
    with tempfile.TemporaryDirectory() as folder:
        np.concatenate([[len(x)], x.ravel(order="F")]).tofile(Path(folder, "in"))
        Path(folder, "job.R").write_text(_SCRIPT.format(code=code))
        subprocess.run([program, "job.R"], cwd=folder, check=True, timeout=timeout)
        numbers = np.fromfile(Path(folder, "out"))
    return float(numbers[0]), numbers[2:].reshape((int(numbers[1]), -1), order="F")
