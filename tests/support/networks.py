"""Seeded random networks: a host's tables, and an encoder that needs no ONNX Runtime."""

import zlib

import numpy as np

from hoforest.encoder import layout
from hoforest.encoder.archive import Archive
from hoforest.encoder.interpolation import Interpolation
from hoforest.model import with_encoder, with_notes

AXES = {"arcs": 2, "siblings": 3, "grandchildren": 3, "grand_siblings": 4}
CHAINS = ["", "S", "NP", "VP", "PP", "S::VP", "NP::NP"]  # PP is in no random list
TAGS = ["NN", "VB", "DT", ","]


def random_scores(seed, words, tables=tuple(AXES), chart=True):
    """Arguments of Scores. Each span and word has one or two likely choices."""
    random = np.random.default_rng(seed)
    found = {name: random.normal(size=(words + 2,) * AXES[name]) for name in tables}
    if chart:
        spans = 5 * random.normal(size=(words + 1, words + 1, len(CHAINS)))
        spans[..., 0] += 10
        tag_scores = 8 * random.normal(size=(words, len(TAGS)))
        found |= {"spans": spans, "labels": CHAINS, "tag_scores": tag_scores, "tags": TAGS}
    return found


def random_archive(chains, tags, /, **interpolation):
    random, rows = np.random.default_rng(0), layout.DISTANCE_ROWS
    shapes = dict.fromkeys(("span", "label", "arc"), (rows, layout.WIDTH))
    shapes |= dict.fromkeys(("step", "child"), (rows, layout.RANK))
    shapes |= {"chain": (len(chains), layout.WIDTH), "chain_bias": (len(chains),)}
    tables = {
        name: 0.4 * random.standard_normal(size, dtype=np.float32) for name, size in shapes.items()
    }
    usual = {"dependencies": (0.03, 0.02, 0.04, 0.01), "threshold": 0.4, "margin": 0.7, "beam": 5}
    chains = [chain.split() for chain in chains]
    return Archive(
        "random", [], tags, chains, tables, b"?", with_lists=Interpolation(**usual | interpolation)
    )


def with_random_encoder(model, chains, tags, /, **interpolation):
    """Its graph is no graph, so a RandomRunner must stand in for the Runner."""
    archive = random_archive(chains, tags, **interpolation)
    return with_encoder(with_notes(model, order=3), archive.packed())


class RandomRunner:
    """Vectors that depend on the sentence alone. It raises any `error`, and notes what is asked."""

    def __init__(self, tags):
        self.asked, self.error = [], None
        self._width = 2 * layout.WIDTH + layout.RANK_VECTORS * layout.RANK + tags

    def __call__(self, words):
        self.asked.append(words)
        if self.error is not None:
            raise self.error
        random = np.random.default_rng(zlib.crc32(" ".join(words).encode()))
        shapes = (
            (len(words) + 1, layout.FENCE_VECTORS * layout.WIDTH),
            (len(words) + 2, self._width),
        )
        return tuple(0.4 * random.standard_normal(shape, dtype=np.float32) for shape in shapes)
