"""How much the network counts. It is overconfident on its own trees, so this takes other ones."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from hoforest.encoder.archive import Archive, Vectors, Weighing
from hoforest.model import Model
from hoforest.runtime.progress import progress
from hoforest.training.examples import Examples
from hoforest.training.held_out import LEAST_TO_TUNE, THRESHOLDS, Outcomes, outcomes, run_on

# By order: the usual weights of arcs, siblings, grandchildren and grand-siblings.
ORDERS = ((0, 0, 0, 0), (0.03, 0, 0, 0), (0.02, 0.02, 0.02, 0), (0.02, 0.01, 0.02, 0.03))

_LEAD = np.dtype([("clues", "f4", 6), ("is_tag", "i4"), ("is_right", "i4")])
_PRIOR = 20.0  # the precision of the prior around the usual weights, which little data leaves be
_NEWTON_STEPS = 12
_FACTORS = (1, 0.5, 1.6)  # on the weights of dependencies; the usual one first, to win ties
_WORTH_OF_EXACT = 0.2  # of a point of exact match, in points of F1
_MOST_CACHED_WORDS = 150_000


def weighed(
    model: Model,
    archive: Archive,
    run: Callable[[list[str]], Vectors],
    held_out: Examples,
    threads: int,
) -> tuple[Weighing, Outcomes]:
    """The weighing near the archive's that does best on the examples, calibrated; how it does."""
    run, best = _remembering(run), archive.weighing
    with progress("Weighing the encoder", unit="passes") as advance:
        encoder = replace(archive, weighing=best).encoder(run)
        leads = np.frombuffer(run_on("clues", model, held_out, threads, encoder), _LEAD)
        best = replace(
            best,
            brackets=_logistic(leads[leads["is_tag"] == 0], best.brackets),
            tags=_logistic(leads[leads["is_tag"] == 1], best.tags),
        )
        tried: dict[Weighing, Outcomes] = {}

        def worth(trial: Weighing) -> float:
            if trial not in tried:
                encoder = replace(archive, weighing=trial).encoder(run)
                tried[trial] = outcomes(model, held_out, threads, encoder)
                advance(1)
            return tried[trial].f1 + _WORTH_OF_EXACT * tried[trial].exact

        worth(best)
        if len(held_out) >= LEAST_TO_TUNE:
            weights = [tuple(factor * each for each in best.dependencies) for factor in _FACTORS]
            best = max((replace(best, dependencies=each) for each in weights), key=worth)
            best = max((replace(best, threshold=each) for each in THRESHOLDS), key=worth)
    return replace(best, calibration=tried[best].calibration(best.calibration)), tried[best]


def _logistic(leads: NDArray[np.void], prior: tuple[float, ...]) -> tuple[float, ...]:
    """Logistic regression by Newton's method. The first steps are halved, lest they overshoot."""
    clues, weights = leads["clues"].astype(np.float64), np.array(prior)
    for step in range(_NEWTON_STEPS):
        believed = expit(clues @ weights)
        gradient = clues.T @ (leads["is_right"] - believed) - _PRIOR * (weights - prior)
        curvature = (clues.T * (believed * (1 - believed))) @ clues + _PRIOR * np.eye(len(prior))
        weights += np.linalg.solve(curvature, gradient) / (2 if step < _NEWTON_STEPS // 2 else 1)
    return tuple(weights.round(4).tolist())


def _remembering(run: Callable[[list[str]], Vectors]) -> Callable[[list[str]], Vectors]:
    """Each pass asks for the same sentences. As many are kept as fit in some 600 MB."""
    kept: dict[tuple[str, ...], Vectors] = {}
    room = _MOST_CACHED_WORDS

    def remembered(words: list[str]) -> Vectors:
        nonlocal room
        if (vectors := kept.get(key := tuple(words))) is None:
            vectors = run(words)
            if (room := room - len(words) - 2) > 0:
                kept[key] = vectors
        return vectors

    return remembered
