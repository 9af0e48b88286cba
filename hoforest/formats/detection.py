"""Tell a file's format, and the meaning of its scores, from its start."""

import math
import re
from collections import Counter
from itertools import groupby, pairwise

from hoforest._kernels.framing import Framer, survey
from hoforest.errors import InputError

SAMPLE_SIZE = 1 << 18

_LAYOUTS = {"charniak": "counted", "stanford": "ranked", "trees": "single", "jsonl": "lines"}
_HEADER = rb"(?m)^[ \t]*\d+(?:\s*\n[ \t]*[-+\d.][^\n(]*\n|\t[^\n(]*\n| +(?:\d+\s*\n|[^-+\d\s(]))"


def is_json(start: bytes) -> bool:
    """Whether a file starts with a JSON object, or an array of strings, objects or arrays."""
    start = start.lstrip()
    return start[:1] == b"{" or (start[:1] == b"[" and start[1:].lstrip()[:1] in b'"{[]')


class Sample:
    """The trees at the start of a file, and how each follows the one before."""

    def __init__(self, text: bytes, name: str) -> None:
        self._text = text
        self._name = name
        self._trees = survey(text, 2000)
        self._scored = any(score is not None for *_, score in self._trees)
        # For each pair of neighbours: the blank lines between them, and whether they are rivals,
        # which is to say different trees over the same words.
        self._steps = [
            (
                sum(not line.strip() for line in text[stop:start].split(b"\n")[1:-1]),
                words == next_words != 0 and text[before:stop] != text[start:after],
            )
            for (before, stop, words, _), (start, after, next_words, _) in pairwise(self._trees)
        ]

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
        touching = [
            (rivals, a[2] != b[2])
            for (blanks, rivals), (a, b) in zip(self._steps, pairwise(trees), strict=True)
            if not blanks
        ]
        if sum(differ for _, differ in touching) > sum(rivals for rivals, _ in touching):
            return "trees"
        if any(rivals for rivals, _ in touching) or self._double_spaced():
            return "berkeley"
        if any(b"\n" in text[start:stop] for start, stop, *_ in trees):
            return "trees"
        # No sentence has shown two trees yet, but a later one may if blank lines part them.
        parted = re.search(rb"\)[ \t\r]*\n[ \t\r]*\n", text) and all(n for n, _ in self._steps)
        repeated = self._scored and len({score for *_, score in trees}) > 1 and touching
        return "berkeley" if parted or repeated else "trees"

    def framer(self, format: str, recover: bool) -> Framer:
        """A framer for this file in the given format."""
        if format in _LAYOUTS:
            return Framer(_LAYOUTS[format], recover)
        if self._double_spaced():
            return Framer("separated", recover, gap=2)
        # Only under -tree_likelihood does the Berkeley parser leave a failed sentence empty.
        empty_blocks = format == "berkeley" and (self._scored or not self._trees)
        return Framer("separated", recover, empty_blocks, width=self._usual_width())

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
        kinds = {(min(blanks, 2), rivals) for blanks, rivals in self._steps}
        return kinds == {(1, True), (2, False)}

    def _usual_width(self) -> int:
        """The N of an N-best file if its blocks show one, and otherwise 0."""
        widths, borders = [1], []
        for blanks, rivals in self._steps:
            if blanks:
                widths.append(0)
                borders.append(rivals)
            widths[-1] += 1
        width, count = Counter(widths).most_common(1)[0]
        return width if count > 2 and 2 * sum(borders) < len(borders) else 0
