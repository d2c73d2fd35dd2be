"""The warning for a network that stopped short."""

from __future__ import annotations

import numpy as np

from graphopt._base.checks import Floats
from graphopt._base.errors import warn
from graphopt._base.messages import worded
from graphopt._base.stopping import advice
from graphopt._precision.results.network import Network


def _is_nearly_singular(network: Network, variances: Floats | None) -> bool:
    if variances is None or network._precision is None or (network.gap or 1) < 1e-12:
        return False
    # Some variable is explained almost wholly by the others, or alpha would allow that.
    unexplained = np.min(1 / network.precision.diagonal() / variances)
    allowed = network.alpha / variances.max() if isinstance(network.alpha, float) else 1
    return bool(min(unexplained, allowed) < 1e-6)


def network_advice(network: Network, variances: Floats | None, solver: str = "auto") -> str:
    remedy = None
    if network.method == "isee":
        remedy = "drop columns that nearly repeat others"
    elif _is_nearly_singular(network, variances):
        remedy = (
            "raise alpha or standardise the data: cov is nearly singular, and alpha is tiny "
            "beside its variances"
        )
    sturdier = solver != "auto" and network.stop_reason != "rounding"
    return advice(network.stop_reason, remedy) + (
        worded("; or use `solver='auto'`") if sturdier else ""
    )


def warn_unless_converged(
    *networks: Network, variances: Floats | None = None, solver: str = "auto"
) -> None:
    short = [network for network in networks if not network.converged]
    if not short:
        return
    first = short[0]
    where = f" at {len(short)} of {len(networks)} alphas" if len(networks) > 1 else ""
    gap = "" if first.gap is None else f" with a gap of {first.gap:.2g}"
    warn(
        f"{first.method} stopped short of tol{where}, after {first.n_iter} iterations{gap}: "
        + network_advice(first, variances, solver)
    )
