"""What all results share: they are frozen, print briefly, and pickle in a versioned form."""

from __future__ import annotations

import dataclasses
from typing import Any

_FORMAT = 1


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Result:
    """A pickle holds the public class name and the fields by name.

    So modules may move, and a later field needs only a default for older pickles to open.
    """

    def __getstate__(self) -> dict[str, Any]:
        fields = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        return {"format": _FORMAT, "fields": fields}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > _FORMAT:
            raise ValueError(
                f"this {type(self).__name__} was stored in format {state['format']} by a newer "
                "graphopt; upgrade graphopt to open it"
            )
        self.__dict__.update(state["fields"])

    def _summary(self) -> dict[str, object]:
        raise NotImplementedError

    def __repr__(self) -> str:
        shown = (
            f"{name}={value:.6g}" if isinstance(value, float) else f"{name}={value!r}"
            for name, value in self._summary().items()
            if value is not None
        )
        return f"{type(self).__name__}({', '.join(shown)})"
