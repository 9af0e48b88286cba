"""A sentence as the word pieces of a pretrained encoder, in windows that it can take."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, chain
from typing import NamedTuple

from hoforest.encoder.spelling import plain
from hoforest.runtime.extras import import_extra

_MOST_PIECES = 12  # of one word; a longer one keeps its first and last pieces
_CACHED_WORDS = 1 << 15
_SPACES = ("\u2581", "\u0120")  # as pieces of their own, they say nothing of a word


class Windows(NamedTuple):
    """`first` and `last` give each word's outer pieces, as places in all windows end to end.

    The start and the end of the sentence count as words.
    """

    pieces: list[list[int]]
    first: list[int]
    last: list[int]


class Splitter:
    """Words are split one at a time, so that each is sure to have pieces of its own."""

    def __init__(self, tokenizer_json: str, window: int) -> None:
        tokenizer = import_extra("tokenizers", "encoder").Tokenizer.from_str(tokenizer_json)
        tokenizer.no_padding()
        tokenizer.no_truncation()
        tokenizer.encode_special_tokens = True  # the word "[SEP]" is just text
        framed = tokenizer.encode("a")
        inner = [at for at, special in enumerate(framed.special_tokens_mask) if not special]
        self._opening: list[int] = framed.ids[: inner[0]]
        self._closing: list[int] = framed.ids[inner[-1] + 1 :]
        self._room = window - len(self._opening) - len(self._closing)
        half = max(min(_MOST_PIECES, self._room // 4) // 2, 1)
        stand_in = tokenizer.encode(" ?", add_special_tokens=False).ids or framed.ids[:1]

        @lru_cache(_CACHED_WORDS)
        def split(word: str) -> list[int]:
            # Some tokenizers tell the start of a word by the space before it.
            found = tokenizer.encode(f" {plain(word)}", add_special_tokens=False)
            ids = [
                n for n, text in zip(found.ids, found.tokens, strict=True) if text not in _SPACES
            ]
            return (ids if len(ids) <= 2 * half else ids[:half] + ids[-half:]) or stand_in

        self._split = split

    def windows(self, words: Sequence[str]) -> Windows:
        """Windows overlap by half, and a word takes its state from the middle of one."""
        split = [*map(self._split, words)]
        pieces, starts = [*chain.from_iterable(split)], [0, *accumulate(map(len, split))]
        room, stride = self._room, max(self._room // 2, 1)
        begins = [*range(0, len(pieces) - room, stride), max(len(pieces) - room, 0)]
        windows = [self._opening + pieces[at : at + room] + self._closing for at in begins]

        def place(piece: int) -> int:
            window = min(max((piece - stride // 2) // stride, 0), len(begins) - 1)
            return window * len(windows[0]) + len(self._opening) + piece - begins[window]

        end = len(windows) * len(windows[0]) - 1
        first = [0, *map(place, starts[:-1]), end]
        return Windows(windows, first, [0, *(place(start - 1) for start in starts[1:]), end])
