"""A stream of forests or sentences, decoded in order on several threads."""

import operator
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from hoforest.decoder.parse import Parse
from hoforest.runtime.threads import Item, map_in_order, thread_count

_STREAM_BATCH = 32


def streamed(
    decode: Callable[[Item], Parse], items: Iterable[Item], threads: int | None
) -> Iterator[Parse]:
    """An error, of the stream or of an item, is raised in its place."""
    count = thread_count(None if threads is None else operator.index(threads))
    if count == 1:
        return map(decode, items)
    batches = _batches(iter(items))
    return _until_error(map_in_order(lambda batch: _gather(map(decode, batch)), batches, count))


def _gather(items: Iterable[Item]) -> tuple[list[Item], Exception | None]:
    """The items up to the first error, and that error."""
    gathered = []
    try:
        for item in items:
            gathered.append(item)
    except Exception as error:
        return gathered, error
    return gathered, None


def _batches(items: Iterator[Item]) -> Iterator[list[Item]]:
    while True:
        batch, error = _gather(islice(items, _STREAM_BATCH))
        yield batch
        if error is not None:
            raise error
        if len(batch) < _STREAM_BATCH:
            return


def _until_error(batches: Iterable[tuple[list[Parse], Exception | None]]) -> Iterator[Parse]:
    for parses, error in batches:
        yield from parses
        if error is not None:
            raise error
