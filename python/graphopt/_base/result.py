"""What all results share: they are frozen, print briefly, and pickle in a versioned form."""

from __future__ import annotations

import dataclasses
import html
from collections.abc import Hashable, Iterable
from typing import Any

from graphopt import _core
from graphopt._base.errors import optional_import

_FORMAT = 1
PREVIEW_ROWS = 10


def version_field() -> Any:
    """The version that made a result. One that was stored without it gets None."""
    return dataclasses.field(default_factory=lambda: _core.version)


def shown(value: object, digits: int) -> str:
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)


def _html_row(cells: Iterable[object], tag: str) -> str:
    return f"<tr>{''.join(f'<{tag}>{html.escape(shown(one, 3))}</{tag}>' for one in cells)}</tr>"


def stored(fields: dict[str, Any]) -> dict[str, Any]:
    return {"format": _FORMAT, "fields": fields}


def opened(state: dict[str, Any], kind: type) -> dict[str, Any]:
    if state["format"] > _FORMAT:
        raise ValueError(
            f"this {kind.__name__} was stored in format {state['format']} by a newer graphopt; "
            "upgrade graphopt to open it"
        )
    return dict(state["fields"])


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Result:
    """A pickle holds the public class name and the fields by name.

    So modules may move, and a later field needs only a default for older pickles to open.
    """

    def __getstate__(self) -> dict[str, Any]:
        return stored({field.name: getattr(self, field.name) for field in dataclasses.fields(self)})

    def __setstate__(self, state: dict[str, Any]) -> None:
        fields = opened(state, type(self))
        if not fields.get("converged", True):  # the first release did not record the reason
            fields = {"stop_reason": "unknown", **fields}
        if "version" in self.__dataclass_fields__:
            fields.setdefault("version", None)
        self.__dict__.update(fields)

    def _summary(self) -> dict[str, object]:
        raise NotImplementedError

    def _preview(self) -> dict[str, Any]:
        """The columns of the first rows of its main table."""
        return {}

    def _repr_html_(self) -> str:
        facts = {name: value for name, value in self._summary().items() if value is not None}
        tables = [
            {name.replace("_", " "): [value] for name, value in facts.items()},
            self._preview(),
        ]
        parts = [f"<strong>{type(self).__name__}</strong>"]
        for table in filter(None, tables):
            rows = "".join(_html_row(row, "td") for row in zip(*table.values(), strict=True))
            parts.append(
                f"<table><thead>{_html_row(table, 'th')}</thead><tbody>{rows}</tbody></table>"
            )
        parts += [f"<p>Caution: {html.escape(one)}.</p>" for one in getattr(self, "cautions", ())]
        return f"<div>{''.join(parts)}</div>"

    def __repr__(self) -> str:
        facts = (
            f"{name}={value:.6g}" if isinstance(value, float) else f"{name}={value!r}"
            for name, value in self._summary().items()
            if value is not None
        )
        return f"{type(self).__name__}({', '.join(facts)})"


def data_frame(columns: Any, index: Iterable[Hashable] | None = None, index_name: str = "") -> Any:
    pandas = optional_import("pandas", "frames")
    labels = (
        None if index is None else pandas.Index(index, name=index_name or None, tupleize_cols=False)
    )
    return pandas.DataFrame(columns, index=labels)


def edge_frame(edges: Iterable[tuple[Any, ...]], value: str) -> Any:
    return optional_import("pandas", "frames").DataFrame(edges, columns=["source", "target", value])
