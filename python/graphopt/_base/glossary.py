"""Completes docstrings from the descriptions of what functions share.

Each family describes those once, in the docstring of its module of keywords. A function's own
docstring leaves a shared parameter out, and gives a shared attribute, error or paper by its name.
"""

from __future__ import annotations

import functools
import importlib
import inspect
import re
import textwrap
from typing import Any

_STATISTICS = ("_statistics.keywords", "_data.keywords", "_precision.keywords")
_GLOSSARIES = {
    "_flow": ("_flow.keywords",),
    "_precision": ("_precision.keywords",),
    "_prior": ("_precision.keywords",),
    "_report": ("plot._keywords",),
    "_segment": ("_segment.keywords",),
    "_statistics": (*_STATISTICS, "_flow.keywords"),
    "_walk": ("_walk.keywords", "_flow.keywords"),
    "estimators": ("estimators._keywords", *_STATISTICS),
    "plot": ("plot._keywords",),
}
_STARS = {"VAR_POSITIONAL": "*", "VAR_KEYWORD": "**"}


def _sections(docstring: str | None) -> dict[str, str]:
    """By heading, with the opening text under an empty one."""
    opening, *rest = re.split(r"\n+(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(docstring or ""))
    return {"": opening, **dict(zip(rest[::2], rest[1::2], strict=True))}


def _entries(section: str) -> dict[str, str]:
    entries = filter(None, re.split(r"\n(?=\S)", section))
    return {entry.partition("\n")[0].partition(" :")[0]: entry for entry in entries}


@functools.cache
def _shared(family: str, heading: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for module in (*_GLOSSARIES.get(family, ()), "_base.keywords"):
        sections = _sections(importlib.import_module(f"graphopt.{module}").__doc__)
        found = _entries(sections.get(heading, "")) | found
    return found


def first_sentence(function: Any, keyword: str) -> str:
    """Of a parameter's description in a completed docstring."""
    entry = _entries(_sections(function.__doc__).get("Parameters", "")).get(keyword, "")
    return " ".join(entry.partition("\n")[2].split()).partition(". ")[0].rstrip(".")


def _parameters(item: Any, own: dict[str, str], shared: dict[str, str]) -> str:
    """In the signature's order. One entry of `own` may describe several."""
    known = shared | {name: entry for names, entry in own.items() for name in names.split(", ")}
    parameters = inspect.signature(item).parameters.values()
    names = (_STARS.get(one.kind.name, "") + one.name for one in parameters)
    return "\n".join(dict.fromkeys([*filter(None, map(known.get, names)), *own.values()]))


def complete_docstring(item: Any, family: str) -> None:
    sections = _sections(item.__doc__)
    if len(sections) < 2:
        return
    if inspect.isfunction(item) or "Parameters" in sections:
        own = _entries(sections.pop("Parameters", ""))
        parameters = _parameters(item, own, _shared(family, "Parameters"))
        sections = {"": "", "Parameters": parameters} | sections
    for heading in sections.keys() & {"Attributes", "Raises"}:
        shared, entries = _shared(family, heading), _entries(sections[heading]).values()
        sections[heading] = "\n".join(shared.get(entry, entry) for entry in entries)
    if "References" in sections:
        papers, cited = _shared(family, "References"), sections["References"].split("\n\n")
        whole = (textwrap.fill(" ".join(papers.get(one, one).split()), 96) for one in cited)
        sections["References"] = "\n\n".join(whole)
    opening = sections.pop("")
    rest = (f"{title}\n{'-' * len(title)}\n{text}" for title, text in sections.items() if text)
    item.__doc__ = "\n\n".join([opening, *rest]) + "\n"
