"""One small result of every kind. Run it to add the stored files that are lacking."""

import io
import json
import warnings
from pathlib import Path

import numpy as np

import graphopt as go
from calls import numbers_of, valid_calls

STORED = Path(__file__).parents[1] / "stored" / "saved-1"
FINGERPRINTS = STORED.with_suffix(".json")


def examples():
    calls = valid_calls()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        results = [function(**arguments) for function, arguments in calls.items()]
        permuted = go.compare_networks(
            **calls[go.compare_networks], test="permutation", n_permutations=3, alpha=0.2
        )
        learnt = go.learn_network(**calls[go.learn_network], names=[*"abcdeé"], correlation="auto")
    network = go.FlowNetwork(3, dtype="int32")
    network.add_edges([0, 1], [1, 2], [4, 2], 1)
    network.set_terminals(source=[9, 0, 0], sink=[0, 0, 9])
    problem = go.read_dimacs(io.StringIO("p max 2 1\nn 1 s\nn 2 t\na 1 2 5"))
    kinds = {type(one).__name__: one for one in (*results, learnt, network, problem)}
    return {"Comparison-permutation": permuted} | {
        k: v for k, v in kinds.items() if k in go.__all__
    }


def fingerprint(result):
    numbers = numbers_of(result.solve() if isinstance(result, go.FlowNetwork) else result)
    return [len(numbers), np.abs(numbers[np.isfinite(numbers)]).sum()]


if __name__ == "__main__":
    known = json.loads(FINGERPRINTS.read_text())
    for name, result in examples().items():
        if name not in known:
            go.save(result, STORED / f"{name}.zip")
            known[name] = fingerprint(result)
    FINGERPRINTS.write_text(json.dumps(known, indent=1) + "\n")
