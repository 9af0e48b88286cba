"""Tell a file's format, and the meaning of its scores, from its start."""

import math
import re
from collections import Counter
from itertools import groupby, pairwise
from typing import NamedTuple

from hoforest._kernels.text import Framer, survey
from hoforest.errors import InputError
from hoforest.files.streams import Input

_SIZES = (1 << 18, 1 << 22)  # the second is for trees so large that the first holds too few
_LAYOUTS = {"charniak": "counted", "stanford": "ranked", "trees": "single", "jsonl": "lines"}
_HEADER = rb"(?m)^[ \t]*\d+(?:\r?\n[-+\d.][^\n(]*\n|(?![^\n]*[ \t]\()(?:\t| +\S)[^\n]*\n)"


class _Step(NamedTuple):
    """From one tree to the next."""

    blanks: int  # the blank lines between them
    same_words: bool
    rivals: bool  # the same words under different trees


def is_json(stream: Input) -> bool:
    """Whether a file starts with a JSON object, or an array of strings, objects or arrays."""
    start = stream.peek(1 << 12)
    if start.lstrip()[:1] not in b"{[#/":
        return False
    return bool(re.match(rb'(?:\s|(?:#|//)[^\n]*+)*+(?:\{|\[\s*["{[\]])', start))


class Sample:
    """The trees at the start of a file, and how each follows the one before."""

    def __init__(self, stream: Input) -> None:
        self._name = stream.name
        for size in _SIZES:
            self._text = text = stream.peek(size)
            self._trees = survey(text, 300)
            if len(self._trees) >= 8 or len(text) < size:
                break
        self._scored = any(score is not None for *_, score in self._trees)
        self._steps = []
        for (before, stop, words, _), (start, after, next_words, _) in pairwise(self._trees):
            blanks = sum(not line.strip() for line in text[stop:start].split(b"\n")[1:-1])
            same_words = words == next_words != 0
            rivals = same_words and text[before:stop] != text[start:after]
            self._steps.append(_Step(blanks, same_words, rivals))

    def format(self) -> str:
        """The name of the format, as --input-format spells it."""
        text, trees = self._text, self._trees
        if b"<tree style=" in text:
            cause = "Stanford's XML is not read; run the parser without -outputFormatOptions xml"
            raise InputError(cause, self._name, 1)
        if b"# Parse 1 with score " in text:
            return "stanford"
        if re.search(_HEADER, text[: trees[1][0] if len(trees) > 1 else None]):
            return "charniak"
        touching = [step for step in self._steps if not step.blanks]
        same = sum(step.same_words for step in touching)
        if 2 * same < len(touching):
            return "trees"
        if any(step.rivals for step in touching) or self._double_spaced():
            return "berkeley"
        if any(b"\n" in text[start:stop] for start, stop, *_ in trees):
            return "trees"
        # No sentence has shown rival trees yet, but if blank lines part them, a later one may.
        parted = same == len(touching) and re.search(rb"\)[ \t\r]*\n[ \t\r]*\n", text)
        rescored = touching and len({score for *_, score in trees}) > 1
        return "berkeley" if parted or rescored else "trees"

    def framer(self, format: str, recover: bool) -> Framer:
        """A framer for this file in the given format."""
        if format in _LAYOUTS:
            return Framer(_LAYOUTS[format], recover)
        if self._double_spaced():
            return Framer("separated", recover, gap=2)
        # Only under -tree_likelihood does the Berkeley parser leave a failed sentence empty.
        strict = format == "berkeley"
        empty_blocks = strict and (self._scored or not self._trees)
        width = self._usual_width()
        return Framer("separated", recover, empty_blocks=empty_blocks, strict=strict, width=width)

    def scores(self) -> str:
        """What the scores are. Lists come best first, which tells costs from the others."""
        lists = []
        for _, trees in groupby(self._trees, key=lambda tree: tree[2]):
            scores = [score for *_, score in trees if score is not None and math.isfinite(score)]
            if scores:
                lists.append(scores)
        if not lists:
            return "log"
        low, high = min(map(min, lists)), max(map(max, lists))
        if high <= 0:
            return "log"
        fractions = low >= 0 and high <= 1
        falling = sum(scores[0] > scores[-1] for scores in lists)
        rising = sum(scores[0] < scores[-1] for scores in lists)
        if falling >= 3 * rising or (fractions and all(sum(scores) < 1.001 for scores in lists)):
            return "probability" if fractions else "log"
        if rising >= 3 * falling and not fractions:
            return "cost"
        raise InputError(
            f"cannot tell what the scores from {low:g} to {high:g} are; "
            "say so with --scores log, probability or cost",
            self._name,
            self._text.count(b"\n", 0, self._trees[0][0]) + 1,
        )

    def _double_spaced(self) -> bool:
        """Whether one blank line parts the trees of a sentence, and more part the sentences."""
        kinds = {(min(blanks, 2), rivals) for blanks, _, rivals in self._steps}
        return kinds == {(1, True), (2, False)}

    def _usual_width(self) -> int:
        """The N of an N-best file if its blocks show one, and otherwise 0."""
        widths, borders = [1], []
        for blanks, _, rivals in self._steps:
            if blanks:
                widths.append(0)
                borders.append(rivals)
            widths[-1] += 1
        width, count = Counter(widths).most_common(1)[0]
        usual = count > 1 and 2 * count > len(widths)
        return width if usual and 2 * sum(borders) < len(borders) else 0
