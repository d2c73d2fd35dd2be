"""The sentences from which results describe themselves, for a methods section."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from graphopt import _core
from graphopt._base.checks import to_parts
from graphopt._base.options import assigned
from graphopt._data.data_model import DataModel
from graphopt._inputs.tables import Dropped

CONDITIONING = {
    "all": "given all other variables",
    "neighbors": "given the neighbours of both in an estimate of the graph",
}
# The library describes the methods that `learn_network` has.
_OTHER_METHODS = {
    "joint": "the joint graphical lasso (Danaher, Wang and Witten, 2014)",
    "quadratic": "a quadratic approximation to the graphical lasso",
    "edge_tests": "testing each partial correlation",
}


def paragraph(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def joined(items: Sequence[Any]) -> str:
    words = [str(item) for item in items]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: Any, noun: str) -> str:
    return f"{count:,.0f} {noun}{'s' * bool(count != 1)}"


def p_value(value: float) -> str:
    return f"p = {value:.3f}" if value >= 0.0005 else "p < 0.001"


def _of_model(model: DataModel) -> list[str]:
    reading = _core.describe(_core.CorrelationKind.__members__[model.correlation])
    if model.correlation in ("auto", "polychoric"):
        kinds = Counter(kind.replace("_", "-") for kind in model.kinds.values())
        reading += ", for " + joined([counted(n, f"{kind} variable") for kind, n in kinds.items()])
    if math.isfinite(model.tail_freedom):
        reading += f", with Student's t tails of {model.tail_freedom:.1f} degrees of freedom"
    missing = _core.MissingValues.__members__.get(model.missing or "")
    sentences = [reading + ".", "" if missing is None else _core.describe(missing)]
    if model.covariates:
        sentences.append(f"The effects of {joined(model.covariates)} were removed.")
    if model.n_subjects:
        sentences.append(f"Each of {counted(model.n_subjects, 'subject')} had its own means.")
    if model.differenced:
        sentences.append(f"For {counted(len(model.differenced), 'variable')}, changes were used.")
    if model.time_series:
        how = "removed by prewhitening" if model.prewhitened else "allowed for in the variances"
        sentences.append(f"Autocorrelation was {how}.")
    return sentences


def of_data(size: int, rows: float | None, model: DataModel | None, dropped: Dropped | None) -> str:
    data = f"The data had {counted(size, 'variable')}"
    data += f" and {counted(rows, 'observation')}" if rows else ""
    if dropped:
        gone = [(dropped.rows, "incomplete row"), (dropped.columns, "column")]
        parts = [counted(len(labels), noun) for labels, noun in gone if labels]
        data += f", after {joined(parts)} had been left out" if parts else ""
    sentences = [data + ".", *(_of_model(model) if model else ())]
    if model and rows and model.effective_rows and model.effective_rows < 0.95 * rows:
        sentences.append(f"The effective sample size was about {model.effective_rows:,.0f}.")
    return paragraph(*sentences)


def settings_of(options: _core.LearnOptions) -> dict[str, Any]:
    """What a network stores for `of_method`."""
    return {
        "criterion": options.criterion.name,
        "gamma": options.gamma,
        "score": options.score.name,
        "cv": options.cv,
        "refit": options.refit,
        "knowledge": options.allowed is not None or options.required is not None,
    }


def of_method(method: str, settings: dict[str, Any] | None) -> str:
    """All that does not depend on the data."""
    if method in _OTHER_METHODS:
        return f"A Gaussian graphical model was estimated by {_OTHER_METHODS[method]}."
    if method not in _core.Method.__members__:
        return f"The edges came from {method}."
    given = {"method": method, "criterion": "given", **(settings or {})}
    options = assigned(_core.LearnOptions(), given)
    if given.get("knowledge"):  # which edges does not matter to the description
        options.required = to_parts([[1]], "required")
    return options.describe()


def of_solution(gap: float | None, converged: bool) -> str:
    if gap is None:
        return "" if converged else "The solver did not converge."
    verb = "converged, to" if converged else "did not converge, and stopped at"
    return f"The solver {verb} a duality gap of {gap:.1e} per variable."


def of_software(version: str | None, cautions: tuple[str, ...]) -> str:
    return paragraph(
        f"The software was graphopt{f' {version}' if version else ''}.",
        *(f"Caution: {caution}." for caution in cautions),
    )
