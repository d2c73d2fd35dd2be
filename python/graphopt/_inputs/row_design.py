"""What is known of each row, beside its values."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphopt._base.checks import Floats


@dataclass(frozen=True)
class RowDesign:
    covariates: Floats  # categories are indicator columns, and NaN marks a missing value
    covariate_names: tuple[Hashable, ...]
    subjects: NDArray[np.intp] | None  # numbered from 0, and -1 where missing
    times: NDArray[np.intp] | None = None  # each row's step for its subject, if some were dropped

    @property
    def is_known(self) -> NDArray[np.bool_]:
        known = np.asarray(~np.isnan(self.covariates).any(axis=1))
        return known if self.subjects is None else known & (self.subjects >= 0)

    def on_rows(self, rows: Any) -> RowDesign:
        subjects = None if self.subjects is None else self.subjects[rows]
        return replace(self, covariates=self.covariates[rows], subjects=subjects)

    def keeping(self, is_kept: NDArray[np.bool_]) -> RowDesign:
        """The same, but it remembers the steps that are gone, so that no lag crosses them."""
        subjects = np.zeros(len(is_kept), np.intp) if self.subjects is None else self.subjects
        counted = np.argsort(np.argsort(subjects, kind="stable"))
        times = counted if self.times is None else self.times
        return replace(self.on_rows(is_kept), times=times[is_kept])
