"""The checkpoint of `rerank`: its provenance, and then an entry for each batch written."""

import os
import struct
import zlib
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Self

from hoforest.batch.tally import Tally
from hoforest.files.provenance import ChangedError, Provenance
from hoforest.files.unfinished import Unfinished, open_to_update
from hoforest.formats.inputs import Batch
from hoforest.runtime.progress import Advance

_ENTRY = struct.Struct(f"<QI{Tally.PACKED.size}s")  # bytes of output, CRC of piped input, tally
_CHECK = 4  # bytes after an entry: the CRC of it and of its output


class Journal:
    """Batches depend on the input alone, so a later run reads the same ones and can skip them."""

    def __init__(self, work: Unfinished, made_from: Provenance) -> None:
        self._work = work
        self._made_from = made_from
        self._checksums: deque[int] = deque()  # of the batches read and not yet written
        self._kept = 0, 0  # bytes of the journal and of the output

    def __enter__(self) -> Self:
        self._file = open_to_update(self._work.checkpoint)
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def watch(self, batches: Iterator[Batch], piped: Sequence[bool]) -> Iterator[Batch]:
        """Pass on the batches, with a checksum of those lists that have no stamp."""
        if any(piped):
            from isal.isal_zlib import crc32  # many times as fast as zlib's
        for batch in batches:
            checksum = batch.size
            for blocks, is_piped in zip(batch.lists, piped, strict=True):
                if is_piped:
                    for index in range(batch.size):
                        checksum = crc32(blocks.text(index), checksum + 1)
            self._checksums.append(checksum)
            yield batch

    def replay(self, batches: Iterator[Batch], advance: Advance) -> Tally:
        """Consume the batches whose output is there and sound."""
        file, out, tally = self._file, self._work.out, Tally()
        if (changes := self._made_from.changes_since(file)) is None:
            return tally
        if changes:
            raise ChangedError(changes, self._work.name)
        written = os.fstat(out.fileno()).st_size
        while len(entry := file.read(_ENTRY.size)) == _ENTRY.size:
            size, checksum, packed = _ENTRY.unpack(entry)
            if size > written or file.read(_CHECK) != _check(entry, out.read(size)):
                break
            batch = next(batches, None)
            if batch is None or self._checksums.popleft() != checksum:
                raise ChangedError(["the lists"], self._work.name)
            tally, self._kept = Tally(packed), (file.tell(), out.tell())
            advance(batch.size)
        return tally

    def begin(self) -> None:
        """Drop whatever was not replayed."""
        self._work.inherited, self._work.resumable = False, any(self._kept)
        for file, size in zip((self._file, self._work.out), self._kept, strict=True):
            if file.seek(0, os.SEEK_END) != size:
                file.truncate(size)
            file.seek(size)
        if not any(self._kept):
            self._file.write(self._made_from.record())

    def write(self, text: bytes, tally: Tally) -> None:
        """Write the output of the next batch."""
        self._work.out.write(text)
        self._work.out.flush()
        entry = _ENTRY.pack(len(text), self._checksums.popleft(), tally.pack())
        self._file.write(entry + _check(entry, text))
        self._file.flush()
        self._work.resumable = True


def _check(entry: bytes, text: bytes) -> bytes:
    return zlib.crc32(text, zlib.crc32(entry)).to_bytes(_CHECK, "little")
