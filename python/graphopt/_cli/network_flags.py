"""The flags of the commands that take tables."""

from __future__ import annotations

import graphopt as go
from graphopt import _core
from graphopt._cli.flags import (
    MAX_BYTES,
    SEED,
    THREADS,
    Flag,
    assignments,
    choice,
    derived,
    input_file,
    integers,
    names,
    number_or_word,
    numbers,
    option,
    several,
    switch,
)
from graphopt._statistics.keywords import CriterionKeywords


def _delimiter(text: str) -> str:
    words = {"tab": "\t", r"\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
    return words.get(text, text)


READING = (
    switch("transpose", "the file has a row for each variable, as with genes in rows"),
    several("columns", "NAMES", names, "the only variables to use"),
    several("exclude", "NAMES", names, "columns to leave out"),
    several("index", "NAMES", names, "the columns that label the rows (default: detected)"),
    switch("no_index", "no column labels the rows"),
    option("header", "LINE", int, "the line that has the names, or 0 for none (default: detected)"),
    several("skip", "LINES", integers, "lines to leave out"),
    several("missing_values", "TEXTS", names, "more spellings of a missing value, such as -99"),
    option("delimiter", "CHAR", _delimiter, "between cells, or 'tab' (default: detected)"),
    Flag(
        "decimal",
        "the decimal mark, . or , (default: detected)",
        {"choices": [".", ","], "metavar": "MARK"},
    ),
    option("encoding", "NAME", str, "of the text (default: UTF-8, UTF-16 or Windows-1252)"),
    option("sheet", "NAME", str, "the sheet of a workbook"),
    option("layer", "NAME", str, "the layer of an .h5ad file (default: X)"),
    MAX_BYTES,
)

_CORRELATION = choice(
    "correlation",
    _core.CorrelationKind.__members__,
    "the observation model. Use auto for ordinal, binary or skewed columns",
)
_ROWS = (
    several("kinds", "NAME=KIND", assignments, "a column is continuous, ordinal or zero_inflated"),
    several(
        "covariates", "NAMES", names, "columns whose effects are removed, such as age or batch"
    ),
    option("subjects", "NAME", str, "the column that says whose row it is, for repeated measures"),
    choice("constant", ["drop"], "leave out constant columns"),
)
DATA = (
    _CORRELATION,
    choice(
        "missing",
        ["em", "pairwise", "drop"],
        "how to treat missing values. em is full-information maximum likelihood",
    ),
    *_ROWS,
    switch("time_series", "the rows are in order of time"),
)
GENE_DATA = (
    _CORRELATION,
    choice("missing", ["drop"], "leave out rows with missing values"),
    *_ROWS,
)
COVARIANCE = (
    option(
        "n_samples", "N", float, "TABLE is a covariance or correlation matrix, of this many rows"
    ),
)

_OWN_METHOD_FLAGS = (
    choice("method", _core.Method.__members__, "the estimator"),
    option(
        "alpha",
        "VALUE",
        number_or_word,
        "the penalty, or ebic, bic, cv, stars or banerjee to choose it",
    ),
    switch("standardize", "penalise correlations, not covariances (default: yes)", is_on=True),
    option("allowed", "FILE", input_file, "a table of the only possible edges, by their two ends"),
    option("required", "FILE", input_file, "the same, for edges that must be present"),
    several("alphas", "VALUES", numbers, "the penalties to choose from"),
    several(
        "option", "NAME=VALUE", assignments, "one of the method's own options, such as tol=1e-8"
    ),
)
METHOD = _OWN_METHOD_FLAGS + tuple(
    derived(go.learn_network, _core.LearnOptions, keyword)
    for keyword in CriterionKeywords.__annotations__
    if all(keyword != flag.keyword for flag in _OWN_METHOD_FLAGS)
)

TESTS = tuple(
    derived(go.edge_tests, _core.EdgeTestOptions, keyword) for keyword in ("level", "conditioning")
)
COMPARING = (
    option("by", "NAME", str, "the column that splits one table into groups"),
    derived(go.compare_networks, _core.PermutationOptions, "paired"),
    choice("test", ["wald", "permutation"], "the second is the network comparison test"),
    option("n_permutations", "N", int, "for the permutation test"),
    *TESTS,
)
RESAMPLING = tuple(
    derived(go.bootstrap_network, _core.BootstrapOptions, keyword)
    for keyword in _core.BootstrapOptions.kinds
)
RANKING = (several("regulators", "NAMES", names, "score only the edges that leave these"),)

JOBS = option("n_jobs", "N", int, "processes to use, through joblib")
RUNNING = (SEED, THREADS, JOBS)
