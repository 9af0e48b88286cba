"""The word features that have an embedding. csrc/network/spelling.c defines the features."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from hoforest._kernels.core import NETWORK, FeatureTable, word_features

_LEAST_COUNT = 2


class Vocabulary:
    """A feature is a letter for its kind, and then its text.

    >>> word_features("BRCA12")
    ('wbrca0', 'sX0', 'pb', 'Pbrc', '10', '2a0', '3ca0', '4rca0')
    >>> word_features("書店")
    ('w書店', 'suu', 'p書', 'c書', '1店', 'c店', '3', '4')
    """

    def __init__(self, known: Sequence[str]) -> None:
        self.known, self.table = known, FeatureTable(known)

    @classmethod
    def of_words(cls, words: Iterable[str]) -> "Vocabulary":
        """The features that recur. The rest teach the network what to do with unknown ones."""
        counts: Counter[str] = Counter()
        for word, count in Counter(words).items():
            counts.update(dict.fromkeys(word_features(word), count))
        return cls(sorted(each for each, count in counts.items() if count >= _LEAST_COUNT))

    def __len__(self) -> int:
        return NETWORK["first_feature"] + len(self.known)

    def numbers(self, words: Iterable[str]) -> NDArray[np.int32]:
        """A row for the start of the sentence, one for each word, and one for its end."""
        return np.frombuffer(self.table.rows(words), np.int32).reshape(-1, NETWORK["features"])
