"""Minimum-variance portfolios of real stocks, on days that their estimates have not seen."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from sklearn.covariance import LedoitWolf

import graphopt as go
from measure import Row
from workloads import stock_returns

WINDOW, HELD, DAYS_A_YEAR = 250, 63, 252


def learnt_precision(returns: np.ndarray, **options: Any) -> np.ndarray:
    network = go.learn_network(returns, **options)
    return network.precision.toarray() - getattr(network, "low_rank", 0)


def volatility(returns: np.ndarray, precision_of: Callable[[np.ndarray], np.ndarray]) -> float:
    earned = []
    for today in range(WINDOW, len(returns), HELD):
        weights = precision_of(returns[today - WINDOW : today]).sum(axis=1)
        earned.append(returns[today : today + HELD] @ weights / weights.sum())
    return float(np.concatenate(earned).std() * np.sqrt(DAYS_A_YEAR))


def rows() -> Iterator[Row]:
    returns = stock_returns()
    returns[np.abs(returns) > np.log(1.4)] = 0  # the prices are not adjusted for splits
    shrunk = volatility(returns, lambda past: LedoitWolf().fit(past).precision_)
    equal = volatility(returns, lambda past: np.eye(past.shape[1]))
    for options in (
        {},
        {"alpha": "cv"},
        {"alpha": "cv", "correlation": "auto"},
        {"method": "latent"},
    ):
        found = volatility(returns, partial(learnt_precision, **options))
        case = ", ".join(f'`{name}="{value}"`' for name, value in options.items()) or "the default"
        yield Row(
            case,
            f"{found:.1%}",
            f"Ledoit–Wolf, {shrunk:.1%}; equal weights, {equal:.1%}",
            "volatility",
        )
