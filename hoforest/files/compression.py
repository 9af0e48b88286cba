"""gzip, bzip2, xz and zstd. An input is known by its first bytes, and an output by its name.

Each library is imported when needed.
"""

import io
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

from hoforest.errors import InputError, UsageError

Source = Callable[[memoryview], int | None]  # fills a buffer as `readinto` does

_ZSTD = b"\x28\xb5\x2f\xfd"
_ENDINGS = (".gz", ".bz2", ".xz", ".zst", ".zstd")
_NOT_WRITTEN = (".zip", ".7z", ".lz4", ".lzma", ".tgz")


def without_compression(name: str) -> str:
    """A file's name, less any ending that says how it is compressed."""
    stem, ending = os.path.splitext(name)
    return stem if ending.lower() in _ENDINGS else name


def compression_of(name: str) -> str:
    """The ending that says how an output is to be compressed, or "" for a plain one."""
    ending = os.path.splitext(name)[1].lower()
    if ending in _NOT_WRITTEN:
        known = ", ".join(_ENDINGS[:-1])
        raise UsageError(f"{name}: {ending} files are not written; the compressions are {known}")
    return ending if ending in _ENDINGS else ""


@contextmanager
def compressing(out: BinaryIO, ending: str) -> Iterator[BinaryIO]:
    """What the block writes goes to `out` as one stream, which after an error is left cut off."""
    if not ending:
        yield out
        return
    with _Compressing(out, ending) as raw:  # closed first, so an error's buffered text is dropped
        buffered = io.BufferedWriter(raw, 1 << 16)
        yield buffered
        buffered.flush()
        out.write(raw.compressor.flush())


class _Compressing(io.RawIOBase):
    """No header has a name or a time, so the same content gives the same file."""

    def __init__(self, out: BinaryIO, ending: str) -> None:
        self._out = out
        self.compressor: Any
        if ending == ".gz":
            from isal import isal_zlib

            self.compressor = isal_zlib.compressobj(wbits=31)
        elif ending == ".bz2":
            import bz2

            self.compressor = bz2.BZ2Compressor()
        elif ending == ".xz":
            import lzma

            self.compressor = lzma.LZMACompressor()
        else:
            import zstandard

            self.compressor = zstandard.ZstdCompressor(write_checksum=True).compressobj()

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self._out.write(self.compressor.compress(data))
        return len(data)


def decompressed(stream: Any, start: bytes, name: str) -> Source | None:
    """The content of `stream`, all members of it, if `start` shows that it is compressed."""
    errors: tuple[Any, ...]
    source: Source
    if start.startswith(b"\x1f\x8b"):
        from isal import igzip, isal_zlib

        source = igzip.IGzipFile(fileobj=stream).readinto  # type: ignore[no-untyped-call]
        kind, errors = "gzip", (isal_zlib.error,)
    elif start.startswith(b"BZh") and start[4:] in (b"1AY&SY", b"\x17rE8P\x90"):
        import bz2

        kind, source, errors = "bzip2", _members(stream, bz2.BZ2Decompressor), ()
    elif start.startswith(b"\xfd7zXZ\0"):
        import lzma

        kind, source, errors = "xz", _members(stream, lzma.LZMADecompressor), (lzma.LZMAError,)
    elif start.startswith(_ZSTD) or _is_skippable(start):
        import zstandard

        kind, errors = "zstd", (zstandard.ZstdError,)
        decompressor = zstandard.ZstdDecompressor(max_window_size=1 << 31)  # zstd --long=31
        frames: Any = _ZstdFrames(stream)
        source = decompressor.stream_reader(frames, read_across_frames=True).readinto
    else:
        return None

    damage: tuple[type[Exception], ...] = (OSError, *errors)

    def read(view: memoryview) -> int | None:
        try:
            return source(view)
        except EOFError:
            raise InputError(f"the {kind} data is cut off", name) from None
        except damage as error:
            if getattr(error, "errno", None):
                raise
            raise InputError(f"the {kind} data is damaged ({error})", name) from None

    return read


def _members(stream: Any, new_decompressor: Callable[[], Any]) -> Source:
    """BZ2File and LZMAFile would take a damaged later member for padding, and drop it."""
    decompressor = new_decompressor()

    def source(view: memoryview) -> int:
        nonlocal decompressor
        while True:
            data = b""
            if decompressor.eof:
                data = decompressor.unused_data
                while not (data := data.lstrip(b"\0")):
                    if not (data := stream.read(1 << 16)):
                        return 0
                decompressor = new_decompressor()
            elif decompressor.needs_input and not (data := stream.read(1 << 16)):
                raise EOFError
            if text := decompressor.decompress(data, len(view)):
                view[: len(text)] = text
                return len(text)

    return source


class _ZstdFrames:
    """Hands on zstd data block by block (RFC 8878), and raises EOFError inside a frame.

    The library's reader decompresses straight into our buffer, but takes a cut-off file for whole.
    """

    def __init__(self, stream: io.RawIOBase) -> None:
        self._stream = io.BufferedReader(stream, 1 << 16)
        self._pieces = self._walk()

    def read(self, _size: int) -> bytes:
        return next(self._pieces, b"")

    def _exactly(self, size: int) -> bytes:
        data = self._stream.read(size)
        if len(data) < size:
            raise EOFError
        return data

    def _walk(self) -> Iterator[bytes]:
        while self._stream.peek(1):
            magic = self._exactly(4)
            if _is_skippable(magic):
                size = int.from_bytes(self._exactly(4), "little")
                while size:
                    size -= len(self._exactly(min(size, 1 << 16)))
                continue
            if magic != _ZSTD:
                raise OSError("something else follows a frame")
            flags = self._exactly(1)[0]
            single_segment = flags >> 5 & 1
            size = 1 - single_segment + (0, 1, 2, 4)[flags & 3]
            size += (single_segment, 2, 4, 8)[flags >> 6]
            yield magic + bytes([flags]) + self._exactly(size)
            last = 0
            while not last:
                header = self._exactly(3)
                fields = int.from_bytes(header, "little")
                last, run_length = fields & 1, fields >> 1 & 3 == 1
                size = (1 if run_length else fields >> 3) + (flags & 4 if last else 0)  # checksum
                yield header + self._exactly(size)


def _is_skippable(start: bytes) -> bool:
    return start[1:4] == b"*M\x18" and start[0] >> 4 == 5
