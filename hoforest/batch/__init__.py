"""Rerank whole files: read, decode on all threads, and write in order."""

import struct
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from hoforest.errors import InputError
from hoforest.formats.inputs import Batch
from hoforest.model import Model, compiled
from hoforest.progress import Report
from hoforest.workers import map_in_order, worker

_SLIP = 5  # sentences in a row with other words in one list are no accident


class Reranking(NamedTuple):
    """How to decode, and what to print."""

    model: Model | None = None
    beam: int | None = None
    kbest: int | None = None
    format: str = "trees"
    keep_going: bool = False

    @property
    def layout(self) -> str:
        return "nbest" if self.kbest and self.format == "trees" else self.format


class Reranked(NamedTuple):
    """What came of one batch."""

    text: bytes
    sentences: int
    failed: int  # sentences that no parser could parse
    faults: list[tuple[int, InputError]]  # malformed lists passed over, by sentence in the batch


class Tally:
    """The counts of a run so far. It reports each fault, and stops lists that have slipped."""

    PACKED = struct.Struct("<5Q")

    def __init__(self, packed: bytes = bytes(PACKED.size)) -> None:
        self.sentences, self.failed, self.faults, self._slip_start, self._slip_end = (
            self.PACKED.unpack(packed)
        )
        self._slip: InputError | None = None

    def pack(self) -> bytes:
        counts = self.sentences, self.failed, self.faults, self._slip_start, self._slip_end
        return self.PACKED.pack(*counts)

    def add(self, done: Reranked, report: Report) -> None:
        for index, fault in done.faults:
            if "slipped" in fault.cause.partition("\n")[0]:
                self._note_wording(self.sentences + index, fault)
            report(f"passed over {fault}")
        self.sentences += done.sentences
        self.failed += done.failed
        self.faults += len(done.faults)

    def _note_wording(self, sentence: int, fault: InputError) -> None:
        if sentence > self._slip_end:
            self._slip_start, self._slip = sentence, None
        self._slip_end = sentence + 1
        first = self._slip = self._slip or fault
        if self._slip_end - self._slip_start >= _SLIP:
            reason = f"{_SLIP} sentences in a row differ, so --keep-going stops too"
            raise InputError(f"{first.cause}\n  {reason}", first.file, first.line)


def rerank(batches: Iterable[Batch], how: Reranking, threads: int) -> Iterator[Reranked]:
    """The output of each batch, in order. It is the same for any number of threads."""
    model, beam, k, layout = compiled(how.model), how.beam or 0, how.kbest or 1, how.layout

    def decode(batch: Batch) -> Reranked:
        text, _, failed, errors = worker().run(
            "rerank", batch.lists, None, model, beam, k, layout, how.keep_going
        )
        faults = [fault for blocks in batch.lists for fault in blocks.faults.items()]
        faults += [(_sentence_of(error, batch), error) for error in errors]
        return Reranked(text, batch.size, failed, sorted(faults, key=lambda fault: fault[0]))

    return map_in_order(decode, batches, threads)


def _sentence_of(error: InputError, batch: Batch) -> int:
    blocks = next((each for each in batch.lists if each.name == error.file), batch.lists[0])
    return max(bisect_right(blocks.bounds[2::3], error.line or 0) - 1, 0)
