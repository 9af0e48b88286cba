"""What the network sees of a word: the numbers of its form, shape, prefixes and suffixes.

Stored networks depend on these features. No rule here knows a language.
"""

import re
from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import groupby
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

FEATURES = 8
UNKNOWN, START, END = range(3)  # the rows of the embedding table that come before the vocabulary

_ESCAPES = {
    **{"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"},
    **{"\\/": "/", "\\*": "*", "``": '"', "''": '"'},
}
_ESCAPED = re.compile("|".join(map(re.escape, _ESCAPES)))
_DIGITS = re.compile(r"\d+")
_LONGEST = 100  # characters of a word that count
_CACHED_WORDS = 1 << 15
_LEAST_COUNT = 2


def plain(word: str) -> str:
    """One spelling of a word, whichever parser escaped it and however its accents are encoded.

    >>> plain("-LSB-"), plain("f-LRB-x-RRB-")
    ('[', 'f(x)')
    >>> plain("cafe\\u0301") == "caf\\xe9"
    True
    """
    return _ESCAPED.sub(lambda match: _ESCAPES[match[0]], normalize("NFC", word))[:_LONGEST]


def features(word: str) -> tuple[str, ...]:
    """Each feature is a letter for its kind, and then its text. The form comes first.

    An affix as long as the word would only repeat the form. In its place, a short word has its
    characters wherever they stand, since in some scripts each has a meaning.

    >>> features("BRCA12")
    ('wbrca0', 'sX0', 'pb', 'Pbrc', '10', '2a0', '3ca0', '4rca0')
    >>> features("書店")
    ('w書店', 'suu', 'p書', 'c書', '1店', 'c店', '3', '4')
    """
    word = plain(word)
    form = _DIGITS.sub("0", word.lower())
    shape = "".join(kind for kind, _ in groupby(map(_kind, word)))[:5]
    if shape == "u":  # in a script without case, a word's length says more than its shape
        shape *= min(len(word), 5)
    size = len(form)
    return (
        f"w{form}",
        f"s{shape}",
        f"p{form[:1]}",
        f"P{form[:3]}" if size > 3 else f"c{form[:1]}",
        f"1{form[-1:]}",
        f"2{form[-2:]}" if size > 2 else f"c{form[1:]}",
        f"3{form[-3:]}" if size > 3 else f"c{form[2]}" if size == 3 else "3",
        f"4{form[-4:]}" if size > 4 else "4",
    )


def _kind(character: str) -> str:
    if character.isalpha():
        return "X" if character.isupper() else "x" if character.islower() else "u"
    return "0" if character.isdigit() else character


class Vocabulary:
    """The features that have an embedding."""

    def __init__(self, known: Sequence[str]) -> None:
        self.known = known
        numbers = {feature: number for number, feature in enumerate(known, END + 1)}

        @lru_cache(_CACHED_WORDS)
        def row(word: str) -> bytes:
            return array("i", [numbers.get(each, UNKNOWN) for each in features(word)]).tobytes()

        self._row = row
        self._ends = [array("i", [end] * FEATURES).tobytes() for end in (START, END)]

    @classmethod
    def of_words(cls, words: Iterable[str]) -> "Vocabulary":
        """The features that recur. The rest teach the network what to do with unknown ones."""
        counts: Counter[str] = Counter()
        for word, count in Counter(words).items():
            counts.update(dict.fromkeys(features(word), count))
        return cls(sorted(each for each, count in counts.items() if count >= _LEAST_COUNT))

    def __len__(self) -> int:
        return END + 1 + len(self.known)

    def numbers(self, words: Iterable[str]) -> NDArray[np.int32]:
        """A row for the start of the sentence, one for each word, and one for its end."""
        rows = b"".join([self._ends[0], *map(self._row, words), self._ends[1]])
        return np.frombuffer(rows, np.int32).reshape(-1, FEATURES)
