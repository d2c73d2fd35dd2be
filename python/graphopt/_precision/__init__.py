"""Networks from a covariance matrix and given penalties."""
