"""Run a host's network on a stream of sentences, with little padding and bounded memory."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import count, islice
from typing import Any, TypeVar

from hoforest.encoder.padding import padded_batches
from hoforest.errors import InputError
from hoforest.forest import Forest

Item = TypeVar("Item")

_WINDOW = 256  # sentences, which are sorted by length
_WORDS = 1000  # in a batch, with its padding


def in_batches(
    sentences: Iterable[Any],
    prepare: Callable[[Any], tuple[int, Item]],
    run: Callable[[list[Item]], Iterable[Callable[[], Forest]]],
) -> Iterator[Forest]:
    """`prepare` gives a sentence's length too, and `run` the maker of each one's forest."""
    if isinstance(sentences, str):
        raise TypeError("give a sequence of sentences, not one string")
    remaining = iter(sentences)
    for first in count(1, _WINDOW):
        if not (window := list(islice(remaining, _WINDOW))):
            return
        items = {n: prepare(each) for n, each in enumerate(map(_split, window)) if each}
        forests = [Forest(b"")] * len(window)
        lengths = {n: length for n, (length, _) in items.items()}
        for batch in padded_batches(sorted(lengths, key=lengths.__getitem__), lengths, _WORDS):
            for n, make in zip(batch, run([items[n][1] for n in batch]), strict=True):
                try:
                    forests[n] = make()
                except InputError as error:
                    raise InputError(error.cause, "sentence", first + n) from None
        yield from forests


@contextmanager
def evaluating(network: Any) -> Iterator[None]:
    """No dropout and no gradients. The caller may be in the middle of training."""
    import torch

    was_training = network.training
    network.eval()
    try:
        with torch.no_grad():
            yield
    finally:
        network.train(was_training)


def _split(sentence: Any) -> Any:
    if isinstance(sentence, str):
        return [word.decode() for word in sentence.encode().split()]  # at ASCII white space only
    return sentence
