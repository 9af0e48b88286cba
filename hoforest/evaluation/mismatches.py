"""Telling a sentence that was tokenised differently from files that are out of step."""

from itertools import takewhile
from typing import NamedTuple

from hoforest._kernels.parseval import Scorer
from hoforest.errors import InputError
from hoforest.evaluation.corpus import Corpus

_SHOWN_WORDS = 20


class _Wording(NamedTuple):
    words: list[str]
    key: int


class Mismatches:
    """The sentences whose words differ between the gold and the test trees."""

    def __init__(self, gold: Corpus, test: Corpus, scorer: Scorer) -> None:
        self._gold, self._test, self._scorer = gold, test, scorer
        self.sentences: list[int] = []
        self._gold_keys: dict[int, int] = {}
        self._test_keys: dict[int, int] = {}

    def add(self, index: int) -> None:
        """Look at a pair that the scorer could not align, and raise if the files have slipped.

        They have if the words of one mismatched sentence turn up across from another.
        """
        gold, test = self._wordings(index)
        if gold.key == test.key:
            return  # only the tags differ, so that one tree deletes a word that the other keeps
        self.sentences.append(index)
        earlier = min(self._gold_keys.get(test.key, index), self._test_keys.get(gold.key, index))
        if earlier < index:
            raise self.error("the files are out of step from here", earlier)
        self._gold_keys.setdefault(gold.key, index)
        self._test_keys.setdefault(test.key, index)

    def error(self, cause: str, index: int) -> InputError:
        """`cause` at a sentence of the test trees, with both wordings."""
        gold, test = (wording.words for wording in self._wordings(index))
        common = sum(takewhile(bool, map(self._scorer.same_word, gold, test)))
        start = max(common - _SHOWN_WORDS // 2, 0)
        file, line = self._gold.place(index)
        return InputError(
            f"{cause}: sentence {index + 1:,} has other words than {file}:{line}\n"
            f"  gold: {_excerpt(gold, start)}\n  test: {_excerpt(test, start)}",
            *self._test.place(index),
        )

    def _wordings(self, index: int) -> list[_Wording]:
        sides = self._gold, self._test
        return [_Wording(*self._scorer.wording(side.blocks[index])) for side in sides]


def _excerpt(words: list[str], start: int) -> str:
    stop = start + _SHOWN_WORDS
    shown = ["..."] * (start > 0) + words[start:stop] + ["..."] * (stop < len(words))
    return " ".join(shown) or "(no words)"
