"""What a run has done so far."""

import struct

from hoforest._kernels.faults import OtherWordsError
from hoforest.batch.rerank import Reranked
from hoforest.errors import InputError
from hoforest.runtime.progress import Report

_SLIP = 5  # sentences in a row with other words in one list are no accident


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
            if isinstance(fault, OtherWordsError):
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
