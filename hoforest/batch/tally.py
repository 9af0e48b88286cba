"""What a run has done so far."""

import struct

from hoforest.batch.rerank import Reranked
from hoforest.formats.slips import Slip
from hoforest.runtime.progress import Report


class Tally:
    """The counts of a run so far. It reports each fault, and stops lists that have slipped."""

    PACKED = struct.Struct("<5Q")

    def __init__(self, packed: bytes = bytes(PACKED.size)) -> None:
        self.sentences, self.failed, self.faults, *slip = self.PACKED.unpack(packed)
        self._slip = Slip(*slip)

    def pack(self) -> bytes:
        counts = self.sentences, self.failed, self.faults, self._slip.start, self._slip.end
        return self.PACKED.pack(*counts)

    def add(self, done: Reranked, report: Report) -> None:
        for index, fault in done.faults:
            self._slip.add(self.sentences + index, fault)
            report(f"passed over {fault}")
        self.sentences += done.sentences
        self.failed += done.failed
        self.faults += len(done.faults)
