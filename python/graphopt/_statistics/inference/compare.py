"""Tests of the differences between groups' networks."""

from __future__ import annotations

from collections.abc import Hashable
from string import ascii_lowercase
from typing import Any

from graphopt import _core
from graphopt._base.checks import Floats, as_choice
from graphopt._base.control import controlled_by
from graphopt._base.errors import changed, warn_unused
from graphopt._base.messages import mention, worded
from graphopt._base.options import Unpack, assigned, with_keywords
from graphopt._data.assumptions import warn_of_assumptions
from graphopt._data.keywords import DataKeywords
from graphopt._data.observations import DataOptions, Source
from graphopt._inputs.labels import check_unique
from graphopt._statistics.inference.edge_tests import (
    TEST_DEFAULTS,
    pair_test_options,
    shared_fields,
    sureness,
)
from graphopt._statistics.keywords import (
    DEFAULTS,
    GroupKeywords,
    JobKeywords,
)
from graphopt._statistics.learn.learnt import Learning, warn_of_failures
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
        level=TEST_DEFAULTS["level"],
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


@with_keywords(DEFAULTS, DataKeywords, JobKeywords)
def compare_networks(
    data_a: Any,
    data_b: Any = None,
    *more_data: Any,
    by: Any = None,
    paired: bool = TEST_DEFAULTS["paired"],
    test: str = "wald",
    n_permutations: int = TEST_DEFAULTS["n_permutations"],
    level: float = TEST_DEFAULTS["level"],
    conditioning: str = TEST_DEFAULTS["conditioning"],
    **as_learn_network: Unpack[GroupKeywords],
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
    conditioning : {"auto", "all", "neighbors"}
        For ``"wald"``, what each pair is regressed on: all other variables, or the neighbours of
        its two ends. ``"auto"`` takes all if the smallest group has over three rows a variable.
    covariates, subjects
        Names of columns that all tables have, or a list with the values for each.
    constant : {None, "drop"}
        Whether to leave out the columns that are constant in any group.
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

    Benjamini and Hochberg (1995).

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
    plan = assigned(
        _core.PermutationOptions(), {"paired": paired, "n_permutations": n_permutations}
    )
    wald = {"level": level, "conditioning": conditioning}
    of_method = (
        as_learn_network.keys() - DataKeywords.__annotations__ - JobKeywords.__annotations__.keys()
    )
    if is_wald and of_method:
        raise TypeError(mention(min(of_method)) + worded(" goes only with `test='permutation'`"))
    unused = changed(TEST_DEFAULTS, **({"n_permutations": n_permutations} if is_wald else wald))
    warn_unused(worded("with `test={!r}`", test), *unused)
    tables, title = data_a, "group {!r}"
    if data_b is not None or more_data:
        if by is not None or len(more_data) + 2 > len(ascii_lowercase):
            raise ValueError(
                worded("give up to 26 tables, or only data_a: one table with `by=`, or a list")
            )
        tables = dict(zip(ascii_lowercase, (data_a, data_b, *more_data), strict=False))
        title = "data_{}"
    groups = DataOptions.of(as_learn_network).read_groups(tables, by, title, paired=plan.paired)
    check_unique([str(name) for name in groups], "the groups' names")
    sources = list(groups.values())
    if is_wald:
        options = pair_test_options(sources[0].names, **wald, paired=paired)
        with controlled_by(as_learn_network) as options.control:
            return _by_wald_tests(groups, options)
    learning = Learning(as_learn_network, *sources)
    with learning.running() as learn_options:
        observations = [source.observations for source in sources]
        found = _core.permutation_test(observations, learn_options, plan)
    warn_of_failures(found, plan.n_permutations, "permutations")
    return _of_permutations(found, groups, learning, plan.paired)
