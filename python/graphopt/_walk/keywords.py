"""The keywords of the random walker.

Parameters
----------
tol : float
    The largest error to leave in a probability. It is proven on every call.
certify : bool
    Has no effect, since every answer is proven.
return_probabilities : bool
    False keeps only the labels, in memory that does not grow with their number.
solver : {"auto", "direct", "multigrid", "diagonal"}
    By default, direct for small problems. An iterative solver that goes badly hands over to a
    sturdier one.
max_iter : int
    The most conjugate-gradient iterations.
weight : str, callable or None
    The edge attribute or column to read, or a function of (u, v, attributes). An edge without
    it weighs 1.
"""

from __future__ import annotations

from graphopt._base.keywords import RunKeywords


class WalkKeywords(RunKeywords, total=False):
    tol: float
    certify: bool
    return_probabilities: bool
    solver: str
    max_iter: int
