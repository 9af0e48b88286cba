"""How much the network counts. It is overconfident on its own trees, so this takes other ones."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import expit

from hoforest._kernels.core import Encoder
from hoforest.encoder.archive import ALONE, CLUES, Archive, Vectors, Weighing
from hoforest.model import Model
from hoforest.runtime.progress import progress
from hoforest.training.examples import Examples
from hoforest.training.held_out import LEAST_TO_TUNE, THRESHOLDS, Outcomes, outcomes, run_on

Run = Callable[[list[str]], Vectors]

# By order: the usual weights of arcs, siblings, grandchildren and grand-siblings.
ORDERS = ((0, 0, 0, 0), (0.03, 0, 0, 0), (0.02, 0.02, 0.02, 0), (0.02, 0.01, 0.02, 0.03))

_IN_ODDS = 6  # a factor on those, where a tree scores log odds and not probabilities
_LEAD = np.dtype([("clues", "f4", len(CLUES)), ("is_tag", "i4"), ("is_right", "i4")])
_PRIOR = 20.0  # the precision of the prior around the usual weights, which little data leaves be
_FACTORS = (1, 0.5, 1.6)  # on the weights of dependencies; the usual one first, to win ties
_MORE_FOREST = (
    1,
    1.5,
    3,
)  # likewise on the forest's odds, for lists that are better than the network
_WORTH_OF_EXACT = 0.2  # of a point of exact match, in points of F1
_MOST_CACHED_WORDS = 150_000


def with_order(archive: Archive, order: int, beam: int | None = None) -> Archive:
    """The archive with the usual weighings, for dependencies up to this order."""
    weights, beam = ORDERS[order], beam or Weighing.beam
    return replace(
        archive,
        weighing=Weighing(dependencies=weights, beam=beam),
        alone=replace(ALONE, dependencies=tuple(_IN_ODDS * each for each in weights), beam=beam),
    )


def for_any_lists(archive: Archive) -> Weighing:
    """A weighing for lists that have never been seen, given how far the network is trusted alone.

    The lists take over a little of that trust. The numbers are near the best for the Charniak and
    Berkeley parsers, in English and in Chinese; the kernels scale them by the amount of evidence.
    """
    phrases, _, spans, _, _, bias, _ = archive.alone.brackets
    return replace(
        archive.weighing,
        brackets=(0.85 * phrases, 0.24, spans - 0.05, 0.06, 0.4, bias, -bias),
        tags=(0.8 * archive.alone.tags[0], 0.25, 0.0, 0.0, 0.2, 0.0, 0.0),
    )


def weighed(
    model: Model, archive: Archive, run: Run, held_out: Examples, threads: int, alone: bool = False
) -> tuple[Weighing, Outcomes]:
    """The weighing near the archive's that does best on the examples, calibrated; how it does.

    If `alone`, it is that of the network as a parser.
    """

    def encoder(trial: Weighing) -> Encoder:
        return replace(archive, weighing=trial, alone=trial).encoder(run, alone=alone)

    best = archive.alone if alone else archive.weighing
    with progress("Weighing the encoder", unit="passes") as advance:
        leads = np.frombuffer(run_on("clues", model, held_out, threads, encoder(best)), _LEAD)
        best = replace(
            best,
            brackets=_logistic(leads[leads["is_tag"] == 0], best.brackets),
            tags=_logistic(leads[leads["is_tag"] == 1], best.tags),
        )
        tried: dict[Weighing, Outcomes] = {}

        def worth(trial: Weighing) -> float:
            if trial not in tried:
                tried[trial] = outcomes(model, held_out, threads, encoder(trial))
                advance(1)
            return tried[trial].f1 + _WORTH_OF_EXACT * tried[trial].exact

        worth(best)
        if len(held_out) >= LEAST_TO_TUNE:
            weights = [tuple(factor * each for each in best.dependencies) for factor in _FACTORS]
            best = max((replace(best, dependencies=each) for each in weights), key=worth)
            if not alone:
                best = max((_trusting(best, factor) for factor in _MORE_FOREST), key=worth)
            best = max((replace(best, threshold=each) for each in THRESHOLDS), key=worth)
    return replace(best, calibration=tried[best].calibration(best.calibration)), tried[best]


def _trusting(weighing: Weighing, factor: float) -> Weighing:
    network, forest, *others = weighing.brackets
    return replace(weighing, brackets=(network, factor * forest, *others))


def _logistic(leads: NDArray[np.void], prior: tuple[float, ...]) -> tuple[float, ...]:
    """Logistic regression. Plain Newton steps diverge on the all-or-nothing clues of one tree."""
    clues, right = leads["clues"].astype(np.float64), leads["is_right"]

    def loss(weights: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
        odds, away = clues @ weights, weights - prior
        value = np.logaddexp(0, odds).sum() - odds @ right + _PRIOR / 2 * away @ away
        return value, clues.T @ (expit(odds) - right) + _PRIOR * away

    def curvature(weights: NDArray[np.float64]) -> NDArray[np.float64]:
        believed = expit(clues @ weights)
        return np.asarray(
            (clues.T * (believed * (1 - believed))) @ clues + _PRIOR * np.eye(len(prior))
        )

    found = minimize(loss, prior, jac=True, hess=curvature, method="trust-exact")
    return tuple(found.x.round(4).tolist())


def remembering(run: Run) -> Run:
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
