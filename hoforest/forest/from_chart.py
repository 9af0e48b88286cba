"""Turn the score chart of a span parser into the hyperedges of a forest."""

from collections.abc import Collection, Sequence
from functools import lru_cache
from numbers import Integral, Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hoforest._kernels.chart import prune
from hoforest.errors import InputError, UsageError
from hoforest.forest.from_hyperedges import strings

ROOT_LABELS = ("TOP", "ROOT", "S1")
SCORE_LIMIT = 1e6  # as in the core's reading/hyperedges.pxi, which would clip a lower score


class Hyperedges(NamedTuple):
    """The arguments of `Forest.from_hyperedges`."""

    words: list[str]
    labels: list[str]
    spans: NDArray[np.int32]
    heads: NDArray[np.int32]
    tails: NDArray[np.int32]
    edge_scores: NDArray[np.float64]


class _Chains(NamedTuple):
    """A parser's labels as unary chains, with any root label taken off the top."""

    symbols: list[str]  # the distinct chains, end to end
    offsets: NDArray[np.int32]  # where each begins in `symbols`, and where the last one ends
    empty: int  # the number of the empty chain, or -1
    of_label: NDArray[np.intp]  # each label's chain
    rooted: NDArray[np.bool_]  # whether the label began with a root label


@lru_cache(maxsize=8)
def _split_labels(labels: tuple[str, ...], separator: str, empties: tuple[str, ...]) -> _Chains:
    if not labels:
        raise InputError("a chart needs at least one label")
    if unknown := {*empties} - {*labels}:
        raise InputError(
            f"the empty label {min(unknown)!r} is not among the labels; "
            "name it with empty=, or pass empty=None if there is none"
        )
    numbers: dict[tuple[str, ...], int] = {}
    of_label, rooted, seen = [], [], set()
    for label in labels:
        if label in seen:
            raise InputError(f"the label {label!r} is listed twice")
        seen.add(label)
        chain = () if label in empties else tuple(label.split(separator))
        if "" in chain:
            raise InputError(f"the label {label!r} has an empty part when split at {separator!r}")
        rooted.append(bool(chain) and chain[0] in ROOT_LABELS)
        of_label.append(numbers.setdefault(chain[rooted[-1] :], len(numbers)))
    return _Chains(
        [symbol for chain in numbers for symbol in chain],
        np.cumsum([0, *map(len, numbers)], dtype=np.int32),
        numbers.get((), -1),
        np.array(of_label),
        np.array(rooted),
    )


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
    chart = np.zeros((words + 1, words + 1, labels), np.float32)
    with np.errstate(over="ignore"):  # the kernel reports what became infinite
        chart[:-1, 1:] = _by_first_and_last_word(scores, words, labels)
    return chart


def check_chain_notation(separator: str, empty: object) -> None:
    if not (isinstance(separator, str) and separator):
        raise UsageError(f"separator must be a string that is not empty, not {separator!r}")
    if not (empty is None or isinstance(empty, str)):
        raise UsageError(f"empty must be one of the labels or None, not {empty!r}")


def _by_chain(chart: NDArray[np.floating], chains: _Chains) -> NDArray[np.floating]:
    """Several labels may be empty, and TOP::S is one more way to say S, over the whole sentence."""
    folded = np.full((*chart.shape[:2], len(chains.offsets) - 1), -np.inf, chart.dtype)
    folded[:, :, chains.of_label[~chains.rooted]] = chart[:, :, ~chains.rooted]
    with np.errstate(invalid="ignore"):  # the kernel reports NaN
        if (empties := ~chains.rooted & (chains.of_label == chains.empty)).any():
            folded[:, :, chains.empty] = chart[:, :, empties].max(axis=2)
        np.maximum.at(folded[0, -1], chains.of_label, chart[0, -1])
    return folded


def chart_hyperedges(
    words: Sequence[str],
    tags: Sequence[str],
    scores: ArrayLike,
    labels: Sequence[str],
    separator: str,
    empty: str | Collection[str] | None,
    threshold: float,
    max_rules: int,
) -> Hyperedges:
    """Prune a chart to flat rules; `Forest.from_chart` describes the arguments."""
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
    chains = _split_labels(
        tuple(labels), separator, tuple(e for e in empties if isinstance(e, str))
    )
    chart = _by_first_and_last_word(scores, length, len(labels))
    if chains.rooted.any() or len(empties) > 1:
        chart = _by_chain(chart, chains)
    nodes, heads, tails, edge_scores = prune(
        chart, chains.offsets, chains.empty, threshold, min(max_rules, 2**31 - 1)
    )
    phrases = [chains.symbols[symbol] for symbol in nodes[length + 1 :, 0].tolist()]
    return Hyperedges(words, [*tags, "TOP", *phrases], nodes[:, 1:], heads, tails, edge_scores)


def check_range(graph: Hyperedges) -> None:
    """Refuse the scores that a forest could not keep."""
    edge = np.abs(graph.edge_scores).argmax()
    if abs(graph.edge_scores[edge]) > SCORE_LIMIT:
        start, end = graph.spans[graph.heads[edge]]
        raise InputError(
            f"a rule for the span from {start} to {end} scores {graph.edge_scores[edge]:g}, past "
            f"the limit of {SCORE_LIMIT:g}; scale the chart down, and forbid spans with -inf"
        )
