"""The F1 of each source's own trees, which the kernels count as they read lists with gold."""

from collections.abc import Sequence

import numpy as np

from hoforest._kernels.core import MAX_SOURCES
from hoforest.evaluation.scores import f1


class SourceScores:
    """A sentence on which a source failed counts against it, as in `eval --gold-punctuation`."""

    def __init__(self) -> None:
        self._counts = np.zeros((MAX_SOURCES, 4), np.int64)

    def add(self, counts: Sequence[Sequence[int]]) -> None:
        """Take in a worker's `own_counts`."""
        self._counts += counts

    def f1(self, sources: int) -> list[float]:
        return [f1(counts) for counts in self._counts[:sources, :3]]

    def is_one_best(self, source: int) -> bool:
        """Whether it never had a second tree."""
        return not self._counts[source, 3]
