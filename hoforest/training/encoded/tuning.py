"""Fit a network's interpolation to held-out sentences, as it is overconfident on its own."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import expit

from hoforest._kernels.structs import dtype_of
from hoforest.encoder.archive import Archive, Vectors
from hoforest.encoder.interpolation import FOR_PARSING, Interpolation
from hoforest.model import Model, compiled, with_encoder
from hoforest.runtime.progress import progress
from hoforest.training.examples import Examples
from hoforest.training.held_out import LEAST_TO_TUNE, THRESHOLDS, Outcomes, outcomes, run_on

Run = Callable[[list[str]], Vectors]

# By order: the usual weights of arcs, siblings, grandchildren and grand-siblings.
ORDERS = ((0, 0, 0, 0), (0.03, 0, 0, 0), (0.02, 0.02, 0.02, 0), (0.02, 0.01, 0.02, 0.03))

_IN_ODDS = 6  # a factor on those, where a tree scores log odds and not probabilities
_PRIOR = 20.0  # the precision of a prior that keeps the usual weights where data is scarce
_FACTORS = (1, 0.5, 1.6)  # on the weights of dependencies; the usual one first, to win ties
_MORE_FOREST = (1, 1.5, 3)  # likewise on the forest's odds, for lists that beat the network
_EXACT_MATCH_WEIGHT = 0.2  # of a point of exact match, in points of F1
_MOST_CACHED_WORDS = 150_000


def with_order(archive: Archive, order: int, beam: int | None = None) -> Archive:
    """The archive with the usual interpolations, for dependencies up to this order."""
    weights, beam = ORDERS[order], beam or Interpolation.beam
    in_odds = tuple(_IN_ODDS * each for each in weights)
    return replace(
        archive,
        with_lists=Interpolation(dependencies=weights, beam=beam),
        without_lists=replace(FOR_PARSING, dependencies=in_odds, beam=beam),
    )


def for_any_lists(archive: Archive) -> Interpolation:
    """The fixed rule for lists that training has not seen. It starts from the parser's weights.

    The lists take over a little of the network's weight. The numbers are near the best for the
    Charniak and Berkeley parsers, in English and in Chinese. The kernels scale them by the number
    of lists.
    """
    phrases, _, spans, _, _, bias, _ = archive.without_lists.brackets
    return replace(
        archive.with_lists,
        brackets=(0.85 * phrases, 0.24, spans - 0.05, 0.06, 0.4, bias, -bias),
        tags=(0.8 * archive.without_lists.tags[0], 0.25, 0.0, 0.0, 0.2, 0.0, 0.0),
    )


def tuned(
    model: Model, archive: Archive, run: Run, dev: Examples, threads: int, parsing: bool = False
) -> tuple[Interpolation, Outcomes]:
    """The calibrated interpolation near the archive's that does best on `dev`, and how it does."""

    def model_with(trial: Interpolation) -> Model:
        candidate = with_encoder(model, b"\0")  # it is given a runner, and opens none
        replace(archive, with_lists=trial, without_lists=trial).attach(compiled(candidate), run)
        return candidate

    best = archive.without_lists if parsing else archive.with_lists
    with progress("Tuning the encoder", unit="passes") as advance:
        rows = run_on("observe", model_with(best), dev, threads, parsing)
        seen = np.frombuffer(rows, dtype_of("Observation"))
        best = replace(
            best,
            brackets=_logistic(seen[seen["is_tag"] == 0], best.brackets),
            tags=_logistic(seen[seen["is_tag"] == 1], best.tags),
        )
        tried: dict[Interpolation, Outcomes] = {}

        def quality(trial: Interpolation) -> float:
            if trial not in tried:
                tried[trial] = outcomes(model_with(trial), dev, threads, parsing)
                advance(1)
            return tried[trial].f1 + _EXACT_MATCH_WEIGHT * tried[trial].exact

        quality(best)
        if len(dev) >= LEAST_TO_TUNE:
            weights = [tuple(factor * each for each in best.dependencies) for factor in _FACTORS]
            best = max((replace(best, dependencies=each) for each in weights), key=quality)
            if not parsing:
                best = max((_scaled_forest(best, factor) for factor in _MORE_FOREST), key=quality)
            best = max((replace(best, threshold=each) for each in THRESHOLDS), key=quality)
    return replace(best, calibration=tried[best].calibration(best.calibration)), tried[best]


def _scaled_forest(interpolation: Interpolation, factor: float) -> Interpolation:
    network, forest, *others = interpolation.brackets
    return replace(interpolation, brackets=(network, factor * forest, *others))


def _logistic(seen: NDArray[np.void], prior: tuple[float, ...]) -> tuple[float, ...]:
    """Logistic regression. Plain Newton steps diverge on a 1-best list, whose odds are extreme."""
    predictors = structured_to_unstructured(seen["predictors"], np.float64)
    right = seen["is_right"]

    def loss(weights: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
        odds, away = predictors @ weights, weights - prior
        value = np.logaddexp(0, odds).sum() - odds @ right + _PRIOR / 2 * away @ away
        return value, predictors.T @ (expit(odds) - right) + _PRIOR * away

    def curvature(weights: NDArray[np.float64]) -> NDArray[np.float64]:
        p = expit(predictors @ weights)
        return np.asarray((predictors.T * (p * (1 - p))) @ predictors + _PRIOR * np.eye(len(prior)))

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
