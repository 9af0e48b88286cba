"""The network of csrc/network in NumPy, from a model's tensors and to the same bits."""

import numpy as np
from support.spelling import features

F = np.float32
LARGEST = 63


def rounded(x):
    return (x + F(64.5)).astype(np.int64) - 64


def product(tensors, name, codes, row_scales):
    stored = tensors[f"{name}.weights"].astype(np.int64)
    weights = stored.reshape(len(stored) // 16, -1, 16, 4).swapaxes(1, 2).reshape(stored.shape)
    sums = codes @ weights[:, : codes.shape[1]].T
    return sums.astype(F) * tensors[f"{name}.scales"] * row_scales


def tanh(x):
    x = np.clip(x, F(-3.6467), F(3.6467))
    square = x * x
    return x * (945 + square * (105 + square)) / (945 + square * (420 + square * 15))


def sigmoid(x):
    x = np.clip(x, F(-7.2934), F(7.2934))
    square = x * x
    return 0.5 + x * (15120 + square * (420 + square)) / (60480 + square * (6720 + square * 60))


def lstm(tensors, name, gates):
    state, cells, states = np.zeros((1, gates.shape[1] // 4), np.int64), F(0), []
    for row in gates:
        i, f, g, o = np.split(row + product(tensors, name, state, F(1) / LARGEST), 4, axis=1)
        cells = sigmoid(f) * cells + sigmoid(i) * tanh(g)
        states.append(state := rounded(sigmoid(o) * tanh(cells) * LARGEST))
    return np.concatenate(states)


def planes_of(states):
    """A coarse code, and then one of what that missed."""
    for _ in range(0 if states is None else 2):
        scales = np.abs(states).max(axis=1, keepdims=True, initial=F(1e-6)) / LARGEST
        yield (codes := rounded(states / scales)), scales
        states = states - codes.astype(F) * scales


def slow_vectors(tensors, known, words, states=None):
    """`known` has the features in the order of their embeddings."""
    planes, numbers = [*planes_of(states)], {each: row for row, each in enumerate(known, 3)}

    def linear(name, codes, scales, count=None, with_states=True):
        found = tensors[f"{name}.biases"] + product(tensors, f"{name}.own", codes, scales)
        for plane, plane_scales in planes * with_states:
            found = found + product(tensors, f"{name}.pretrained", plane, plane_scales)[:count]
        return found

    rows = [[1] * 8, *([numbers.get(each, 0) for each in features(w)] for w in words), [2] * 8]
    sums = tensors["embeddings.weights"].astype(np.int64)[rows].sum(axis=1)
    largest = np.abs(sums).max(axis=1, keepdims=True, initial=1).astype(F)
    codes = rounded(sums.astype(F) * (LARGEST / largest))
    scales = tensors["embeddings.scale"] * (largest / LARGEST)
    for layer in range(tensors["size.layers"].item()):
        name = f"lstm{layer}"
        gates = np.split(linear(name, codes, scales, with_states=layer == 0), 2, axis=1)
        forward = lstm(tensors, f"{name}.forward", gates[0])
        backward = lstm(tensors, f"{name}.backward", gates[1][::-1])[::-1]
        codes, scales = np.hstack([backward, forward]), F(1) / LARGEST
    fences = linear("fences", np.hstack([forward[:-1], backward[1:]]), scales, -1)
    for plane, plane_scales in planes:
        fences = fences + product(tensors, "fences.right", plane, plane_scales)[1:]
    return fences, linear("positions", codes, scales)
