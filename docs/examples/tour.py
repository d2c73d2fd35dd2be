"""Learns a network and segments a photograph in two ways, on data that scikit-learn bundles."""

import time

import matplotlib.pyplot as plt
import numpy as np
from sklearn.datasets import load_breast_cancer, load_sample_image

import graphopt as go


def timed(function, *arguments, **options):
    start = time.perf_counter()
    return function(*arguments, **options), f"{1000 * (time.perf_counter() - start):.0f} ms"


table = load_breast_cancer(as_frame=True).data
network, took = timed(go.learn_network, table, n_edges=90)
print(f"Breast-cancer measurements: {network.n_edges} edges in {took}, gap {network.gap:.1e}")
for source, target, weight in network.edges()[:8]:
    print(f"  {weight:+.2f}  {source} - {target}")

photo = load_sample_image("flower.jpg")
seeds = np.zeros(photo.shape[:2], int)
seeds[175:183, 195:425] = seeds[270:278, 200:420] = seeds[110:340, 305:313] = 2
seeds[20:400, 90:100] = seeds[20:400, 540:550] = seeds[30:40, 90:550] = seeds[405:415, 90:240] = 1

cut, took = timed(go.segment, photo, seeds)
print(f"From strokes: {np.count_nonzero(cut.labels == 2)} pixels of flower in {took}")
boxed, took = timed(go.segment, photo, box=np.s_[70:385, 155:465])
print(f"From a box: {np.count_nonzero(boxed.labels == 1)} pixels of flower in {took}")
walk, took = timed(go.random_walker, photo, seeds)
print(f"Random walker: every probability within {walk.error_bound:.1e}, proven in {took}")

figure, axes = plt.subplot_mosaic(
    [[0, 1], [0, 2]], width_ratios=[2, 1], figsize=(13, 6.4), layout="constrained"
)
kinds = [name.replace("mean ", "").replace("worst ", "").replace(" error", "") for name in table]
groups = [
    "size"
    if kind in ("radius", "perimeter", "area")
    else "texture"
    if kind == "texture"
    else "shape"
    for kind in kinds
]
go.plot.network(network, ax=axes[0], groups=groups).set_title("learn_network")
go.plot.segmentation(photo, cut, seeds, ax=axes[1]).set_title("segment, from strokes")
go.plot.segmentation(photo, 3 - boxed.labels, ax=axes[2]).set_title("segment, from a box")
axes[2].add_patch(plt.Rectangle((155, 70), 310, 315, fill=False, color="white"))
figure.savefig("graphopt-tour.png", dpi=80)
print("Saved graphopt-tour.png")
