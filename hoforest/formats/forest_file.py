"""Forest files: the kernels' records in checksummed chunks. docs/stored.md gives the layout."""

import struct
import zlib
from array import array
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import BinaryIO

from hoforest._kernels.core import MERGED
from hoforest.errors import InputError
from hoforest.files.streams import Input
from hoforest.formats.blocks import Blocks

MAGIC = b"\x89HFF\r\n\x1a\n"
VERSION = 2  # which adds merged forests
PACKED = "packed"  # stands in `Blocks.scores` where the slices are records, not text

_HEADER = struct.Struct("<8sII")  # magic, version, sources
_CHUNK = struct.Struct("<III")  # records, bytes of the body, CRC-32
_CHUNK_RECORDS = 256
_CHUNK_BYTES = 1 << 20
_MAX_BODY = 1 << 29


def packed_blocks(name: str, data: bytes | memoryview, ends: "array[int]", first: int) -> Blocks:
    """The records of `data` between consecutive `ends`. Their numbers stand in for lines."""
    bounds = array("q", bytes(24 * (len(ends) - 1)))
    bounds[0::3], bounds[1::3] = ends[:-1], ends[1:]
    bounds[2::3] = array("q", range(first, first + len(ends) - 1))
    return Blocks(name, data, bounds, PACKED)


class ForestWriter:
    """Chunks depend on the records alone, so the file is the same however they arrive.

    It has the lowest version that will do. Where a later chunk needs more, a second file starts.
    """

    def __init__(self, out: BinaryIO, sources: int) -> None:
        self._out, self._sources = out, sources
        self._sizes = array("I")
        self._records = bytearray()
        self._version, self._needed, self._checksum = 0, 1, 0

    def write(self, data: bytes, ends: "array[int]") -> None:
        for start, end in pairwise(ends):
            if end > start and data[start] & MERGED:
                self._needed = 2
            self._sizes.append(end - start)
            self._records += data[start:end]
            if len(self._sizes) == _CHUNK_RECORDS or len(self._records) >= _CHUNK_BYTES:
                self._flush()

    def finish(self) -> None:
        """An empty chunk ends the file, so that a cut-off one is known."""
        if self._sizes:
            self._flush()
        self._flush()

    def _flush(self) -> None:
        if self._version < self._needed:
            if self._version:
                self._out.write(_CHUNK.pack(0, 0, self._checksum))
            header = _HEADER.pack(MAGIC, self._needed, self._sources)
            self._version, self._checksum = self._needed, zlib.crc32(header)
            self._out.write(header)
        body = self._sizes.tobytes() + self._records
        self._checksum = zlib.crc32(body, self._checksum)
        self._out.write(_CHUNK.pack(len(self._sizes), len(body), self._checksum) + body)
        del self._sizes[:], self._records[:]


class ForestReader:
    """The batches of a forest file, or of several joined end to end."""

    def __init__(self, stream: Input) -> None:
        self.name = stream.name
        self._stream = stream
        self._sentences = 0
        self._checksum = 0
        self.version, self.sources = self._read_header()

    def __iter__(self) -> Iterator[Blocks]:
        while True:
            count, size, checksum = _CHUNK.unpack(self._read(_CHUNK.size))
            self._require(4 * count <= size <= _MAX_BODY)
            body = memoryview(self._read(size))
            self._checksum = zlib.crc32(body, self._checksum)
            ends = array("q", accumulate(body[: 4 * count].cast("I"), initial=4 * count))
            self._require(checksum == self._checksum and ends[-1] == size)
            if count:
                yield packed_blocks(self.name, body, ends, self._sentences + 1)
                self._sentences += count
            elif not self._stream.peek(1):
                return
            elif self._read_header()[1] != self.sources:
                raise InputError("the joined forest files differ in their lists", self.name)

    def _read_header(self) -> tuple[int, int]:
        header = self._read(_HEADER.size)
        magic, version, sources = _HEADER.unpack(header)
        if magic == MAGIC and version > VERSION:
            raise InputError(
                f"the forest file has format version {version}, and this hoforest reads up to "
                f"{VERSION}; upgrade it",
                self.name,
            )
        self._require(magic == MAGIC and version > 0 and 0 < sources < 256)
        self._checksum = zlib.crc32(header)
        return version, sources

    def _read(self, size: int) -> bytes:
        data = self._stream.read(size) or b""
        self._require(len(data) == size, "cut off")
        return data

    def _require(self, condition: bool, state: str = "damaged") -> None:
        if not condition:
            raise InputError(
                f"the forest file is {state} after sentence {self._sentences:,}; "
                "make it again with `hoforest forest`",
                self.name,
            )
