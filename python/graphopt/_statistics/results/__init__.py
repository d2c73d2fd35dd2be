"""What the tests, resamples and lagged fits return."""
