"""Learns the network of scikit-learn's bundled breast-cancer measurements."""

import time

import numpy as np
from sklearn.datasets import load_breast_cancer

import graphopt as go

table = load_breast_cancer()
start = time.perf_counter()
network = go.graphical_lasso(np.corrcoef(table.data, rowvar=False), 0.2)
seconds = time.perf_counter() - start

print(f"{network.n_edges} edges in {1000 * seconds:.1f} ms; duality gap {network.gap:.1e}")
for source, target, weight in network.edges()[:8]:
    print(f"  {weight:+.2f}  {table.feature_names[source]} - {table.feature_names[target]}")
