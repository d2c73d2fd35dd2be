"""The keywords, attributes and papers that all families share.

Parameters
----------
n_threads : int, optional
    The most threads to use. The default is all cores.
progress : bool or callable, optional
    True shows a progress bar. A function receives a `Progress` at each step.
spacing : sequence of float, optional
    The distance between pixels along each axis.
seeds : array of int
    0 is unlabelled, a positive value is a label, and a negative one leaves the pixel out.
random_state : int, Generator or None
    The seed of the random numbers.
max_bytes : int, optional
    The most that a compressed file or a workbook may expand to. The default is 256 MB or 200
    times its size, whichever is more.
n_jobs : int, optional
    Run folds, resamples, components or blocks of regressions through joblib, on whatever backend
    ``joblib.parallel_config`` has set. Each job has its own threads. The answer is the same.

Attributes
----------
names : tuple or None
    The variables' names, if the input had any.
dropped : Dropped or None
    The rows and columns of the table that were left out.
cautions : tuple of str
    The message of each `DataWarning` about the model's assumptions.
converged : bool
    Whether the solver met its tolerance.
stop_reason : {"converged", "max_iter", "stalled", "rounding"}
    Why it stopped.
model : DataModel or None
    The observation model, and each column's kind.
n_variables : int
    The number of nodes.
level : float
    The confidence level of the intervals.
nodes : tuple or None
    A labelled graph's nodes, in the order of `labels`.

References
----------
Banerjee, El Ghaoui and d'Aspremont (2008).
    Model selection through sparse maximum likelihood estimation for multivariate Gaussian or binary
    data.
Benjamini and Hochberg (1995).
    Controlling the false discovery rate: a practical and powerful approach to multiple testing.
Boykov and Jolly (2001).
    Interactive graph cuts for optimal boundary and region segmentation of objects in N-D images.
Boykov and Kolmogorov (2004).
    An experimental comparison of min-cut/max-flow algorithms for energy minimization in vision.
Boykov, Veksler and Zabih (2001).
    Fast approximate energy minimization via graph cuts.
Calder, Cook, Thorpe and Slepčev (2020).
    Poisson learning: graph based semi-supervised learning at very low label rates.
Chandrasekaran, Parrilo and Willsky (2012).
    Latent variable graphical model selection via convex optimization.
Danaher, Wang and Witten (2014).
    The joint graphical lasso for inverse covariance estimation across multiple classes.
Defazio and Caetano (2012).
    A convex formulation for learning scale-free networks via submodular relaxation.
Epskamp, Borsboom and Fried (2018).
    Estimating psychological networks and their accuracy: a tutorial paper.
Fan and Lv (2016).
    Innovated scalable efficient estimation in ultra-large Gaussian graphical models.
Friedman, Hastie and Tibshirani (2008).
    Sparse inverse covariance estimation with the graphical lasso.
Grady (2006).
    Random walks for image segmentation.
Hochbaum (2008).
    The pseudoflow algorithm: a new algorithm for the maximum-flow problem.
"""

from __future__ import annotations

from typing import TypedDict

from graphopt._base.control import ProgressOption


class RunKeywords(TypedDict, total=False):
    n_threads: int | None
    progress: ProgressOption
