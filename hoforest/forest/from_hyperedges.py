"""The shapes and types of a host's hyperedge arrays. The kernel checks what they say."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hoforest.errors import InputError

Integers = NDArray[np.int32]
Scores = NDArray[np.float32]


def checked_arrays(
    words: Sequence[str],
    labels: Sequence[str],
    spans: ArrayLike,
    heads: ArrayLike,
    tails: Any,
    node_scores: ArrayLike | None,
    edge_scores: ArrayLike | None,
) -> tuple[list[str], list[str], Integers, Integers, Integers, Integers, Scores, Scores]:
    """The arguments of `Forest.from_hyperedges`, as `Worker.build` takes them."""
    words, labels = strings(words, "words"), strings(labels, "labels")
    spans, heads = _integers(spans, "spans"), _integers(heads, "heads")
    _require_shape(spans, (len(labels), 2), "spans")
    _require_shape(heads, (heads.size,), "heads")
    starts, flat = _flat_tails(tails)
    if len(starts) != len(heads) + 1:
        raise InputError(f"there are {len(heads)} heads, but {len(starts) - 1} rows of tails")
    on_nodes = _columns(node_scores, len(labels), "node_scores")
    on_edges = _columns(edge_scores, len(heads), "edge_scores")
    columns = max(on_nodes.shape[1], on_edges.shape[1])
    if node_scores is None:
        on_nodes = np.zeros((len(labels), columns), np.float32)
    if edge_scores is None:
        on_edges = np.zeros((len(heads), columns), np.float32)
    _require_shape(on_nodes, (len(labels), columns), "node_scores")
    _require_shape(on_edges, (len(heads), columns), "edge_scores")
    return words, labels, spans, heads, starts, flat, on_nodes, on_edges


def strings(values: Sequence[str], name: str) -> list[str]:
    """The values as a list, if they are text that the kernels can take."""
    try:
        items = list(values)
        if not isinstance(values, str) and b"\0" not in "".join(items).encode():
            return items
    except (TypeError, UnicodeError):
        pass
    raise InputError(f"the {name} must be a sequence of strings, with no NUL or lone surrogate")


def numbers(values: Any, kinds: str, name: str) -> NDArray[Any]:
    """The values as an array, if its type is of one of NumPy's `kinds`."""
    try:
        array = np.asarray(values)
    except (TypeError, ValueError, RuntimeError) as error:
        raise InputError(f"{name} is not an array of numbers: {error}") from None
    if array.size and array.dtype.kind not in kinds:
        wanted = "real numbers" if "f" in kinds else "integers"
        raise InputError(f"{name} must hold {wanted}, not {array.dtype}")
    return array


def _integers(values: Any, name: str) -> Integers:
    array = numbers(values, "iu", name)
    narrow = np.require(array, np.int32, ["C", "A"])
    if array.dtype != np.int32 and (narrow != array).any():
        raise InputError(f"{name} holds {array[narrow != array][0]}, which is out of range")
    return narrow


def _flat_tails(tails: Any) -> tuple[Integers, Integers]:
    if hasattr(tails, "shape"):
        padded = _integers(tails, "tails")
        if padded.ndim != 2:
            raise InputError(f"tails must have a row for each hyperedge, not shape {padded.shape}")
        present = padded != -1
        lengths, flat = present.sum(axis=1), padded[present]
    else:
        try:
            rows = [[tail for tail in row if tail != -1] for row in tails]
        except (TypeError, ValueError):
            raise InputError("tails must have a row of integers for each hyperedge") from None
        lengths, flat = [*map(len, rows)], _integers([*chain.from_iterable(rows)], "tails")
        _require_shape(flat, (flat.size,), "the joined tails")
    starts = np.zeros(len(lengths) + 1, np.int32)
    starts[1:] = np.cumsum(lengths)
    return starts, flat


def _columns(values: ArrayLike | None, rows: int, name: str) -> Scores:
    if values is None:
        return np.zeros((rows, 1), np.float32)
    array = numbers(values, "fiub", name)
    if array.ndim not in (1, 2) or len(array) != rows or array.shape[1:] == (0,):
        raise InputError(f"{name} has shape {array.shape}, but needs ({rows},) or ({rows}, k)")
    with np.errstate(over="ignore"):  # the kernel reports what became infinite
        return np.require(array if array.ndim == 2 else array[:, None], np.float32, ["C", "A"])


def _require_shape(array: NDArray[Any], shape: tuple[int, ...], name: str) -> None:
    if array.shape != shape:
        raise InputError(f"{name} has shape {array.shape}, but needs {shape}")
