"""The shapes and notation of a span parser's chart. The kernels prune it."""

from collections.abc import Collection, Sequence
from functools import lru_cache
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hoforest._kernels.core import HeldChart
from hoforest.errors import InputError, UsageError
from hoforest.forest.from_hyperedges import strings


@lru_cache(maxsize=8)
def _chains(labels: tuple[str, ...], separator: str, empties: tuple[str, ...]) -> list[str]:
    """The labels as the kernels spell them. A tab for a space is refused if its label survives."""
    if not labels:
        raise InputError("a chart needs at least one label")
    if unknown := {*empties} - {*labels}:
        raise InputError(
            f"the empty label {min(unknown)!r} is not among the labels; "
            "name it with empty=, or pass empty=None if there is none"
        )
    chains: dict[str, str] = {}
    for label in labels:
        if label in chains:
            raise InputError(f"the label {label!r} is listed twice")
        parts = [] if label in empties else label.split(separator)
        if "" in parts:
            raise InputError(f"the label {label!r} has an empty part when split at {separator!r}")
        chains[label] = " ".join(part.replace(" ", "\t") for part in parts)
    return [*chains.values()]


def _by_first_and_last_word(scores: ArrayLike, words: int, labels: int) -> NDArray[np.floating]:
    try:
        chart = np.asarray(scores)
    except (TypeError, ValueError, RuntimeError) as error:
        raise InputError(f"the chart is not an array of numbers: {error}") from error
    if chart.dtype.kind not in "fiu":
        raise InputError(f"the chart must hold real numbers, not {chart.dtype}")
    shapes = [(words + 1, words + 1, labels), (words, words + 1, labels), (words, words, labels)]
    if chart.shape not in shapes:
        raise InputError(
            f"the chart has shape {chart.shape}, but {words} words and {labels} labels "
            f"need {shapes[0]}, {shapes[1]} or {shapes[2]}"
        )
    chart = chart[:words, -words:]
    return np.require(chart, np.float32 if chart.dtype == np.float32 else np.float64, "A")


def chart_by_fences(scores: ArrayLike, words: int, labels: int) -> NDArray[np.float32]:
    """A chart of any shape that is read, as floats with n + 1 fences on the first two axes."""
    is_ready = isinstance(scores, np.ndarray) and scores.dtype == np.float32
    if is_ready and np.shape(scores) == (words + 1, words + 1, labels):
        return np.require(scores, np.float32, ["C", "A"])
    chart = np.zeros((words + 1, words + 1, labels), np.float32)
    with np.errstate(over="ignore"):  # the kernel reports what became infinite
        chart[:-1, 1:] = _by_first_and_last_word(scores, words, labels)
    return chart


def check_chain_notation(separator: str, empty: object) -> None:
    if not (isinstance(separator, str) and separator):
        raise UsageError(f"separator must be a string that is not empty, not {separator!r}")
    if not (empty is None or isinstance(empty, str)):
        raise UsageError(f"empty must be one of the labels or None, not {empty!r}")


def checked_chart(
    words: Sequence[str],
    tags: Sequence[str],
    scores: ArrayLike,
    labels: Sequence[str],
    separator: str,
    empty: str | Collection[str] | None,
    threshold: float,
    max_rules: int,
) -> HeldChart:
    """The arguments of `Forest.from_chart`, as the kernels take them."""
    is_one = isinstance(empty, str) or not isinstance(empty, Collection)
    empties = [empty] if is_one else list(empty or ())
    for each in empties or [None]:
        check_chain_notation(separator, each)
    if not (isinstance(threshold, Real) and 0 <= threshold <= 1):
        raise UsageError(f"threshold must be a probability, not {threshold!r}")
    if not (isinstance(max_rules, Integral) and max_rules >= 1):
        raise UsageError(f"max_rules must be a positive integer, not {max_rules!r}")
    words, tags, labels = strings(words, "words"), strings(tags, "tags"), strings(labels, "labels")
    length = len(words)
    if length == 0:
        raise InputError("a chart needs at least one word")
    if len(tags) != length:
        raise InputError(f"there are {length} words but {len(tags)} tags")
    chains = _chains(tuple(labels), separator, tuple(e for e in empties if isinstance(e, str)))
    chart = _by_first_and_last_word(scores, length, len(labels))
    return HeldChart(words, tags, chains, chart, threshold, min(max_rules, 2**31))
