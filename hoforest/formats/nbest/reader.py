"""Read N-best lists in batches of sentences, alone or side by side."""

import os
from array import array
from collections.abc import Iterator, Sequence
from typing import Self

from hoforest._kernels.text import survey
from hoforest.errors import InputError
from hoforest.files.folders import Folder
from hoforest.files.streams import (
    BINARY_MAGIC,
    MAX_BLOCK,
    NOT_UTF8,
    TOO_LARGE,
    Input,
    Path,
    is_folder,
    open_input,
)
from hoforest.files.window import Window
from hoforest.formats.blocks import DETECT, Blocks, ReadOptions
from hoforest.formats.nbest.detection import Sample, is_json
from hoforest.runtime.progress import notice

_BATCH_BYTES = 3 << 18  # of each file
_BATCH_SENTENCES = 1024


class ListReader:
    """One parser's output, from a file, a folder, "-" or a stream that `open_input` gave.

    Sentences are framed ahead into a queue, which `read` and `read_aligned` take from.
    """

    def __init__(self, source: Path | Input, options: ReadOptions = DETECT) -> None:
        self._folder = None
        if not isinstance(source, Input):
            path = os.fspath(source)
            if is_folder(path):
                self._folder = Folder(path, options.encoding)
            source = self._folder.stream if self._folder else open_input(path, options.encoding)
        self.name = source.name
        self._source = source
        self._keep_going = options.keep_going
        self._queue = array("q")
        self._taken = 0
        self._faults: dict[int, InputError] = {}  # by the sentence's number in the file
        self._json_faults: dict[int, str] = {}  # by line
        try:
            self._detect(source, options)
        except BaseException:
            source.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._source.close()

    def read(self, count: int) -> Blocks:
        """The next `count` sentences; fewer only at the end of the file."""
        return self._take(min(count, self._frame(count)))

    def _detect(self, stream: Input, options: ReadOptions) -> None:
        start = stream.peek(8)
        if start.startswith(BINARY_MAGIC):
            kind = "model" if start[3:4] == b"M" else "forest file"
            raise InputError(f"expected trees, but this is a {kind}", self.name)
        format = options.format or ("jsonl" if is_json(stream) else None)
        if format == "jsonl":
            from hoforest.formats.nbest.jsonl import as_brackets

            stream = Input.of_chunks(self.name, as_brackets(stream, self._json_faults))
        sample = Sample(stream)
        self.format = format or sample.format()
        self.scores = options.scores or sample.scores()
        self._framer = sample.framer(self.format, options.keep_going)
        self._window = Window(stream)

    def _frame(self, count: int, budget: int | None = None) -> int:
        """Queue `count` sentences, or about `budget` bytes of them. Returns how many are queued."""
        framer, window, queue = self._framer, self._window, self._queue
        while len(queue) < 3 * count and not framer.finished:
            if self._faults and not self._keep_going:
                break
            if framer.starved:
                if budget and queue and framer.position - queue[0] >= budget:
                    break
                self._read_more()
            wanted = 1 if self._json_faults else count - len(queue) // 3
            fault = framer.frame(window.text, window.whole, queue, wanted)
            if self._json_faults and not framer.starved and queue[-1] in self._json_faults:
                fault = self._json_faults.pop(queue[-1]), queue[-1]
                queue[-2] = queue[-3]
            if fault:
                error = InputError(fault[0] or NOT_UTF8, *self._locate(fault[1]))
                self._faults[self._taken + len(queue) // 3 - 1] = error
        return len(queue) // 3

    def _read_more(self) -> None:
        framer, queue = self._framer, self._queue
        unframed = len(self._window.text) - framer.position
        if unframed >= MAX_BLOCK:
            raise InputError(TOO_LARGE, *self._locate(framer.line))
        # A block is framed anew after each read, so reads grow with it.
        size = min(unframed, MAX_BLOCK - unframed)
        if shift := self._window.extend(queue[0] if queue else framer.position, size):
            framer.position -= shift
            for index in range(0, len(queue), 3):
                queue[index] -= shift
                queue[index + 1] -= shift

    def _take(self, count: int) -> Blocks:
        numbers = [number for number in self._faults if number < self._taken + count]
        if numbers and not self._keep_going:
            raise self._faults[numbers[0]]
        faults = {number - self._taken: self._faults.pop(number) for number in numbers}
        name, bounds = self.name, self._queue[: 3 * count]
        if self._folder and count:
            files, lines = zip(*map(self._locate, bounds[2::3]), strict=True)
            bounds[2::3] = array("q", lines)
            name = files[0] if files[0] == files[-1] else name
        del self._queue[: 3 * count]
        self._taken += count
        return Blocks(name, self._window.text[:], bounds, self.scores, faults)

    def _locate(self, line: int) -> tuple[str, int]:
        return self._folder.locate(line) if self._folder else (self.name, line)

    def _batch_size(self, count: int) -> int:
        """End a batch with its file, and before a fault, so that errors come in order."""
        if self._faults and not self._keep_going:
            count = min(count, max(1, min(self._faults) - self._taken))
        if self._folder and count:
            files = [self._locate(line)[0] for line in self._queue[2 : 3 * count : 3]]
            count = files.count(files[0])
        return count

    def _empty_slices(self, start: int, stop: int) -> list[int]:
        queue = self._queue
        return [index for index in range(start, stop) if queue[3 * index] == queue[3 * index + 1]]

    def _is_blank(self, index: int) -> bool:
        """Whether a queued sentence is a mere blank line: a failed sentence, or else nothing."""
        return (
            self.format == "berkeley"
            and self._frame(index + 1) > index
            and self._queue[3 * index] == self._queue[3 * index + 1]
            and self._taken + index not in self._faults
        )

    def _words(self, index: int) -> int | None:
        """A hash of a queued sentence's words: 0 if it has none, and None past the end."""
        if self._frame(index + 1) <= index:
            return None if self._framer.finished else 0
        trees = survey(self._window.text[self._queue[3 * index] : self._queue[3 * index + 1]], 1)
        return trees[0][2] if trees else 0

    def _drop_stray_blanks(self, count: int, others: Sequence["ListReader"]) -> None:
        """A blank line is stray if the other files go on with the sentence that follows it."""
        blanks = self._empty_slices(0, count)
        after = 0
        while blanks:
            index = blanks.pop(0)
            after = max(after, index)
            while after < index + _BATCH_SENTENCES and self._is_blank(after):
                after += 1
            words = self._words(after)
            if after == index or words == 0:
                continue
            if any(
                other._words(index) == words and (words is None or other._words(after) != words)
                for other in others
            ):
                del self._queue[3 * index : 3 * after]
                self._faults = {
                    number - (after - index) * (number > self._taken + index): error
                    for number, error in self._faults.items()
                }
                after, count = index, min(count, self._frame(count))
                blanks = self._empty_slices(index, count)


def read_aligned(readers: Sequence[ListReader]) -> Iterator[list[Blocks]]:
    """The same sentences from every reader, in batches of about a megabyte of each."""
    warn_of_blanks = all(reader.format == "berkeley" for reader in readers)
    while readers:
        count = _BATCH_SENTENCES
        for reader in readers:
            count = min(count, reader._frame(count, _BATCH_BYTES)) or 1
        for reader in readers:
            others = [other for other in readers if other is not reader]
            if reader.format == "berkeley" and others:
                reader._drop_stray_blanks(min(count, reader._frame(count)), others)
        for reader in readers:
            count = reader._batch_size(min(count, reader._frame(count)))
        if count == 0:
            _check_ends(readers)
            return
        warn_of_blanks = warn_of_blanks and not _warn_of_blank(readers, count)
        yield [reader._take(count) for reader in readers]


def _warn_of_blank(readers: Sequence[ListReader], count: int) -> bool:
    """Point out the first blank line that no other file shows to be a sentence."""
    first = readers[0]
    for index in first._empty_slices(0, count):
        if all(reader._is_blank(index) for reader in readers):
            file, line = first._locate(first._queue[3 * index + 2])
            notice(
                f"{file}:{line}: an empty block counts as a failed sentence; "
                "if such blank lines are stray, use --input-format blocks"
            )
            return True
    return False


def _check_ends(readers: Sequence[ListReader]) -> None:
    short = next(reader for reader in readers if not reader._frame(1))
    for reader in readers:
        if reader._frame(1):
            extra = reader._take(1)
            raise InputError(
                f"the files differ in length: this is sentence {reader._taken:,}, "
                f"but {short.name} ends after {short._taken:,}",
                extra.name,
                extra.line(0),
            )
    if short._taken == 0:
        notice(f"{short.name} holds no sentences")
