"""The parameters and attributes that estimators share.

Parameters
----------
assume_centered : bool
    Whether the columns' means are known to be zero.
X : (n, p) array or data frame
    A row for each observation.
y : ignored

Attributes
----------
location_ : ndarray
    The columns' means.
covariance_ : ndarray
    The estimated covariance matrix.
precision_ : ndarray
    The estimated precision matrix.
n_iter_ : int
    The number of iterations.
network_ : Network
    The same fit, with its edges by name.
"""
