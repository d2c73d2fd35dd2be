"""Networks learnt from data, a file for each method."""
