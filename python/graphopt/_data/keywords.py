"""The keywords that say what a table is.

Parameters
----------
data : (n, p) array or table
    A row for each observation, and a column for each variable.
cov : (p, p) matrix, optional
    A covariance or correlation matrix, in place of `data`.
n_samples : number, optional
    The number of rows that `cov` was computed from.
correlation : str
    The observation model, which says how the columns came from an underlying Gaussian.

    - ``"pearson"``: they are that Gaussian.
    - ``"auto"``: a Gaussian copula over binary, ordinal, zero-inflated and skewed columns,
      which also allows for heavy-tailed rows.
    - ``"counts"``: Poisson log-normal counts with unequal depths, as of single cells.
    - ``"compositional"``: counts, shares or log-ratios, of which only a row's ratios mean
      anything, as in a microbiome.
    - ``"spearman"``, ``"kendall"``, ``"nonparanormal"``: increasing functions of it.
    - ``"polychoric"``: ordered categories, and columns with at most seven values, are cut from
      it at thresholds. Any other column is Gaussian.
kinds : mapping, optional
    From a column's name to ``"continuous"``, ``"ordinal"``, ``"binary"`` or ``"zero_inflated"``,
    in place of what ``"auto"`` or ``"polychoric"`` would decide.
covariates : names of columns, or a table, optional
    Numbers or categories, such as age or batch, whose effects are removed. They are not nodes.
subjects : name of a column, or a label for each row, optional
    For repeated measures or separate recordings. The network is the one within subjects.
time_series : bool
    Whether each subject's rows are in order of time. Prices are then taken as their changes,
    and autocorrelation is removed or allowed for. The network is the contemporaneous one.
missing : {None, "drop", "pairwise", "em"}
    ``"em"`` is full-information maximum likelihood, which is right if values are missing at
    random. ``"drop"`` leaves out each row that has a missing value. With ``"pairwise"``, each
    correlation uses the rows in which both columns are present.
constant : {None, "drop"}
    Whether to leave out constant columns. A warning and the result's `dropped` say what went.
names : sequence, optional
    Names for the columns, in place of any that the data has.

Raises
------
ValueError
    If a column is constant or infinite, or has missing values and `missing` is not set.
TypeError
    If a column is not numeric.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any, TypedDict

from graphopt import _core
from graphopt._base.options import defaults_of

DEFAULTS: dict[str, Any] = defaults_of(_core.ObservationOptions)


class TableKeywords(TypedDict, total=False):
    names: Iterable[Hashable] | None
    missing: str | None
    constant: str | None


class ModelKeywords(TableKeywords, total=False):
    correlation: str
    kinds: Any
    covariates: Any
    subjects: Any


class DataKeywords(ModelKeywords, total=False):
    time_series: bool
