"""Batches for a network, which pads each sentence to the longest of its batch."""

from collections.abc import Iterable, Mapping, Sequence


def padded_batches(
    rising: Iterable[int], sizes: Sequence[int] | Mapping[int, int], words: int
) -> list[list[int]]:
    """Cut sentences of rising size into runs of up to so many words, with their padding.

    >>> padded_batches([2, 0, 1, 3], [3, 4, 1, 9], 8)
    [[2, 0], [1], [3]]
    """
    batches: list[list[int]] = []
    for sentence in rising:
        if not batches or (len(batches[-1]) + 1) * sizes[sentence] > words:
            batches.append([])
        batches[-1].append(sentence)
    return batches
