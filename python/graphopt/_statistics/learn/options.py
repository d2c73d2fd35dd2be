"""Gives `learn_network`'s keywords to the library, which checks their values."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from graphopt import _core
from graphopt._base.checks import as_choice, name_strings
from graphopt._base.errors import changed, warn_unused
from graphopt._base.messages import worded
from graphopt._base.options import assigned
from graphopt._data.observations import Source
from graphopt._inputs.pairs import as_pair_set
from graphopt._precision.covariance import as_alphas, warn_if_route_unused
from graphopt._precision.keywords import PriorKeywords
from graphopt._prior.degree_prior import weights_of_prior
from graphopt._statistics.keywords import DEFAULTS, METHOD_OPTIONS

_NAMED_CRITERIA = [name for name in _core.Criterion.__members__ if name not in ("given", "n_edges")]
_LIBRARY_KEYWORDS = {*_core.LearnOptions.kinds, *METHOD_OPTIONS}


def _plain_values(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """In the library, the criterion has a field of its own, beside `alpha` and `n_edges`."""
    values = {"alpha": DEFAULTS["alpha"], **keywords, "criterion": "given"}
    if isinstance(values["alpha"], str):
        values["criterion"] = as_choice(values.pop("alpha"), "alpha", _NAMED_CRITERIA)
    if values.pop("n_edges", None) is not None:
        if values["criterion"] != DEFAULTS["alpha"]:
            raise ValueError(worded("give either `alpha` or `n_edges`"))
        values |= {"criterion": "n_edges", "n_edges": keywords["n_edges"]}
    return values


def _unused(options: _core.LearnOptions, keywords: Mapping[str, Any]) -> list[str]:
    """Those that were given a value, and change nothing. Another method's option is refused."""
    given = [name for name in changed(DEFAULTS, **keywords) if name in _LIBRARY_KEYWORDS]
    used = set(options.keywords_in_use() if given else ())
    if "degree_weights" in used:
        used |= PriorKeywords.__annotations__.keys()
    unused = [name for name in given if name not in used]
    for name in METHOD_OPTIONS.intersection(unused):
        takes = ", ".join(sorted(METHOD_OPTIONS & used))
        raise TypeError(f"method {options.method.name!r} has no option {name!r}; it takes {takes}")
    return unused


def learn_options(keywords: Mapping[str, Any], source: Source) -> _core.LearnOptions:
    options = assigned(_core.LearnOptions(), _plain_values(keywords))
    options.names = name_strings(source.names)
    for name in ("allowed", "required"):
        if keywords.get(name) is not None:
            setattr(options, name, as_pair_set(keywords[name], source.names, source.size, name))
    if keywords.get("alphas") is not None:
        options.alphas = as_alphas(keywords["alphas"])
        if not options.alphas:
            raise ValueError(worded("`alphas` is empty; give at least one value"))
    unused = _unused(options, keywords)
    options.validate(source.observations)
    if options.method == _core.Method.scale_free:
        options.degree_weights = weights_of_prior(source.size, keywords)
    warn_if_route_unused(keywords)
    if unused:
        circumstance = worded("with `method={!r}`", options.method.name)
        if "alpha" in (used := options.keywords_in_use()):
            choice = worded("`alpha={!r}`", keywords.get("alpha", DEFAULTS["alpha"]))
            circumstance += " and " + (worded("`n_edges`") if options.n_edges else choice)
        if "alphas" in used and options.alphas:
            circumstance += worded(" and `alphas`")
        warn_unused(circumstance, *unused)
    return options
