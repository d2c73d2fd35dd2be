"""Keywords and attributes that all families share.

Parameters
----------
n_threads : int, optional
    The most threads to use. The default is all cores.
progress : bool or callable, optional
    True shows a progress bar. A function receives a `Progress` at each step.
spacing : sequence of float, optional
    The distance between pixels along each axis.
seeds : array of int
    0 is unlabelled, a positive value is a label, and a negative one leaves the pixel out.
random_state : int, Generator or None
    The seed of the random numbers.
max_bytes : int, optional
    The most that a compressed file or a workbook may expand to. The default is 256 MB or 200
    times its size, whichever is more.
n_jobs : int, optional
    Run folds, resamples, components or blocks of regressions through joblib, on whatever backend
    ``joblib.parallel_config`` has set. `n_threads` is then for each job. The answer is the same.

Attributes
----------
names : tuple or None
    The variables' names, if the input had any.
dropped : Dropped or None
    The rows and columns of the table that were left out.
cautions : tuple of str
    The message of each `DataWarning` about the model's assumptions.
converged : bool
    Whether the solver met its tolerance.
stop_reason : {"converged", "max_iter", "stalled", "rounding"}
    Why it stopped.
model : DataModel or None
    The observation model, and each column's kind.
n_variables : int
    The number of nodes.
level : float
    The confidence level of the intervals.
nodes : tuple or None
    A labelled graph's nodes, in the order of `labels`.
"""

from __future__ import annotations

from typing import TypedDict

from graphopt._base.control import ProgressOption


class RunKeywords(TypedDict, total=False):
    n_threads: int | None
    progress: ProgressOption
