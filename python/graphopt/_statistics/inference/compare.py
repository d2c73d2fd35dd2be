"""Tests of the differences between groups' networks."""

from __future__ import annotations

from collections.abc import Hashable
from string import ascii_lowercase
from typing import Any

from graphopt import _core
from graphopt._base.checks import Floats, as_choice, as_count, as_flag
from graphopt._base.control import ProgressOption, controlled
from graphopt._base.errors import changed, warn_unused
from graphopt._data.assumptions import warn_of_assumptions
from graphopt._data.observations import DataOptions, Source
from graphopt._inputs.labels import check_unique
from graphopt._statistics.inference.edge_tests import (
    most_complete,
    pair_test_options,
    shared_fields,
    sureness,
)
from graphopt._statistics.learn.learnt import Learning, warn_of_failures
from graphopt._statistics.learn.recipe import Recipe
from graphopt._statistics.results.comparison import Comparison, difference_of

_Groups = dict[Hashable, Source]


def _group_fields(groups: _Groups, estimates: Floats, tests: dict[str, Floats]) -> dict[str, Any]:
    sources = list(groups.values())
    sides = {f"estimate_{name}": estimates[:, k].copy() for k, name in enumerate(groups)}
    return {
        "conditions": tuple(groups),
        "n_samples": tuple(source.n_rows for source in sources),
        "dropped_b": sources[1].dropped,
        "_dropped_later": tuple(source.dropped for source in sources[2:]),
        "_columns": {"difference": difference_of(estimates), **tests, **sides},
    }


def _by_wald_tests(groups: _Groups, options: _core.EdgeTestOptions) -> Comparison:
    observations = [source.observations for source in groups.values()]
    cautions = warn_of_assumptions(*observations)
    found = _core.compare_groups(observations, options)
    return Comparison(
        **shared_fields(found, options.level, next(iter(groups.values()))),
        **_group_fields(groups, found.estimates, sureness(found)),
        paired=options.paired,
        cautions=cautions,
    )


def _of_permutations(
    found: _core.PermutationTest, groups: _Groups, learning: Learning, paired: bool
) -> Comparison:
    networks, edges = learning.networks(*found.networks), found.edges
    tests = {"p_value": edges.p_value.copy(), "q_value": edges.q_value.copy()}
    return Comparison(
        **_group_fields(groups, edges.estimates, tests),
        n_variables=networks[0].n_variables,
        names=networks[0].names,
        dropped=networks[0].dropped,
        model=networks[0].model,
        cautions=networks[0].cautions,
        level=0.95,
        conditioning="all",
        test="permutation",
        paired=paired,
        networks=networks,
        strengths=tuple(found.strengths),
        strength_p_value=found.strength_p_value,
        _structure_p_value=found.structure_p_value,
        _permuted=found.weights,
        _first=found.first.copy(),  # a view would keep all of `found` alive
        _second=found.second.copy(),
    )


def compare_networks(
    data_a: Any,
    data_b: Any = None,
    *more_data: Any,
    by: Any = None,
    paired: bool = False,
    test: str = "wald",
    n_permutations: int = 1000,
    level: float = 0.95,
    conditioning: str = "auto",
    correlation: str = "pearson",
    kinds: Any = None,
    covariates: Any = None,
    subjects: Any = None,
    time_series: bool = False,
    names: Any = None,
    missing: str | None = None,
    constant: str | None = None,
    random_state: Any = 0,
    n_jobs: int | None = None,
    n_threads: int | None = None,
    progress: ProgressOption = None,
    **as_learn_network: Any,
) -> Comparison:
    """Test whether networks differ between two or more groups or occasions, and where.

    Parameters
    ----------
    data_a, data_b, *more_data : (n, p) array or table
        The same variables, matched by name if they have names. Or give only `data_a`: a list or a
        mapping of tables, or one table with `by`.
    by : name of a column, or a label for each row, optional
        Splits `data_a` into groups.
    paired : bool
        Whether all tables are of the same people. Rows are then matched by their labels, or else
        by position, and a row that one table drops leaves them all.
    test : {"wald", "permutation"}
        ``"wald"`` tests each pair's unshrunk partial correlation, with a confidence interval.
        ``"permutation"`` is the network comparison test (van Borkulo et al., 2023). It learns each
        group's network again with the groups' labels permuted, and tests global structure, global
        strength, edges and node measures.
    n_permutations : int
        Rows change groups, or whole subjects if there are at least eight, or blocks of time.
    level : float
        The confidence level of the intervals.
    conditioning : {"auto", "all", "neighbors"}
        For ``"wald"``, what each pair is regressed on: all other variables, or the neighbours of
        its two ends. ``"auto"`` takes all if the smallest group has over three rows a variable.
    correlation : str
        The observation model: ``"pearson"`` for Gaussian data, ``"auto"`` for a Gaussian copula
        over ordinal, binary or skewed columns, ``"counts"``, ``"compositional"``, ``"polychoric"``,
        ``"spearman"``, ``"kendall"`` or ``"nonparanormal"``.
    kinds : mapping, optional
        From a column's name to ``"continuous"``, ``"ordinal"`` or ``"zero_inflated"``, in place of
        the kind that would be detected.
    covariates, subjects
        Names of columns that all tables have, or a list with the values for each.
    time_series : bool
        Whether the rows are in order of time, so that autocorrelation must be allowed for.
    names : sequence, optional
        Names for the columns, in place of any that the data has.
    missing : {None, "drop", "pairwise", "em"}
        How to treat missing data: by listwise deletion, by pairwise deletion, or by
        full-information maximum likelihood.
    constant : {None, "drop"}
        Whether to leave out the columns that are constant in any group.
    random_state : int, Generator or None
        For the permutations.
    n_jobs : int, optional
        Run the permutations through joblib, or on Dask as its backend. The answer is the same.
    n_threads : int, optional
        The most threads to use. The default is all cores.
    progress : bool or callable, optional
        True shows a progress bar. A function receives a `Progress` at each step.
    **as_learn_network
        How the permutation test learns a network, such as ``method`` or ``gamma``.

    Returns
    -------
    Comparison
        Its differences are a less b, or of more groups the largest less the least.

    Raises
    ------
    ValueError
        If there is one group, the groups' variables differ, or paired tables differ in their rows.

    See Also
    --------
    edge_tests : Tests within one group.
    learn_networks : Estimates that share evidence between the groups.

    References
    ----------
    van Borkulo et al. (2023). Comparing network structures on three aspects: a permutation test.

    Benjamini and Hochberg (1995). Controlling the false discovery rate: a practical and powerful
    approach to multiple testing.

    Examples
    --------
    >>> import graphopt as go
    >>> a = go.datasets.sample(go.datasets.band_precision(8), 1000)
    >>> b = a[::-1] * [-1, 1, 1, 1, 1, 1, 1, 1]
    >>> [edge[:2] for edge in go.compare_networks(a, b).network(fdr=0.01).edges()]
    [(0, 1)]
    >>> go.compare_networks(a, b, test="permutation", n_permutations=99).structure_p_value
    0.01
    """
    is_wald = as_choice(test, "test", ("wald", "permutation")) == "wald"
    paired, count = as_flag(paired, "paired"), as_count(n_permutations, "n_permutations")
    if is_wald and as_learn_network:
        raise TypeError(
            f"compare_networks takes {next(iter(as_learn_network))!r} only with "
            "test='permutation', as an argument of learn_network"
        )
    unused = (
        changed(n_permutations=(count, 1000))
        if is_wald
        else changed(level=(level, 0.95), conditioning=(conditioning, "auto"))
    )
    warn_unused(f"with test={test!r}", *unused)
    tables, title = data_a, "group {!r}"
    if data_b is not None or more_data:
        if by is not None or len(more_data) + 2 > len(ascii_lowercase):
            raise ValueError("give up to 26 tables, or only data_a: one table with by=, or a list")
        tables = dict(zip(ascii_lowercase, (data_a, data_b, *more_data), strict=False))
        title = "data_{}"
    groups = DataOptions(
        correlation=correlation,
        kinds=kinds,
        covariates=covariates,
        subjects=subjects,
        time_series=time_series,
        names=names,
        missing=missing,
        constant=constant,
    ).read_groups(tables, by, title, paired=paired, most_held=most_complete() if is_wald else None)
    check_unique([str(name) for name in groups], "the groups' names")
    sources = list(groups.values())
    if is_wald:
        options = pair_test_options(level, conditioning, sources[0].names)
        options.paired = paired
        with controlled(n_threads, progress) as options.control:
            return _by_wald_tests(groups, options)
    learning = Learning(sources, Recipe.of(as_learn_network))
    with learning.options(random_state, n_jobs, n_threads, progress) as learn_options:
        observations = [source.observations for source in sources]
        found = _core.permutation_test(observations, learn_options, count, paired)
    warn_of_failures(found, count, "permutations")
    return _of_permutations(found, groups, learning, paired)
