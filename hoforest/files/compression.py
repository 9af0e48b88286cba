"""gzip, bzip2, xz and zstd, known by their first bytes. Each library is imported when needed."""

import io
from collections.abc import Callable, Iterator
from typing import Any

from hoforest.errors import InputError

Source = Callable[[memoryview], int | None]  # fills a buffer as `readinto` does

_ZSTD = b"\x28\xb5\x2f\xfd"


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
