"""Input files as streams of UTF-8, whatever their compression and encoding."""

import codecs
import io
import os
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

from hoforest.errors import InputError, UsageError
from hoforest.formats.compression import Source, decompressed

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

Path = str | os.PathLike[str]

BINARY_MAGIC = b"\x89HF"  # how forest files and models start
_CHUNK = 1 << 16
_MAX_TEXT = 1 << 24
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


class Input(io.RawIOBase):
    """A decompressed stream. Reads are short only at its end, and `peek` works on pipes too.

    Text in a declared or marked encoding comes out as UTF-8. Other bytes come out as they are,
    and whoever takes them for text must check them.
    """

    def __init__(self, name: str, source: Source, close: Callable[[], None]) -> None:
        self.name = name
        self._source = source
        self._close = close
        self._ahead = b""

    def readable(self) -> bool:
        return True

    def peek(self, size: int) -> bytes:
        """The next `size` bytes, or all that are left, without consuming them."""
        if len(self._ahead) < size:
            self._ahead = self.read(size)
        return self._ahead[:size]

    def readinto(self, buffer: "WriteableBuffer") -> int:
        with memoryview(buffer) as whole, whole.cast("B") as view:
            filled = min(len(self._ahead), len(view))
            view[:filled] = self._ahead[:filled]
            self._ahead = self._ahead[filled:]
            while filled < len(view) and (count := self._source(view[filled:])):
                filled += count
            return filled

    def close(self) -> None:
        self._close()
        super().close()


def open_input(path: Path, encoding: str | None = None) -> Input:
    """Open a file, or standard input for "-". A byte-order mark overrules `encoding`."""
    name = os.fspath(path)
    if name == "-":
        stream = Input("<stdin>", sys.stdin.buffer.readinto, lambda: None)  # type: ignore[attr-defined]
    else:
        file = io.FileIO(name)
        stream = Input(name, file.readinto, file.close)
    try:
        for _ in range(2):  # a download is sometimes compressed once more on its way
            if source := decompressed(stream, stream.peek(10), stream.name):
                stream = Input(stream.name, source, stream.close)
        return _as_utf8(stream, encoding and check_encoding(encoding))
    except BaseException:
        stream.close()
        raise


def read_text(path: Path, encoding: str | None = None) -> str:
    """The whole of a small text file, with "\\n" for every line ending."""
    with open_input(path, encoding) as stream:
        data = bytearray()
        while chunk := stream.read(_CHUNK):
            data += chunk
            if len(data) > _MAX_TEXT:
                raise InputError(f"the file is larger than {_MAX_TEXT >> 20} MB", stream.name)
    try:
        return data.decode().replace("\r\n", "\n").replace("\r", "\n")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError("the text is not UTF-8; save it as UTF-8", stream.name, line) from None


def check_encoding(name: str) -> str:
    """Python's own name for a text encoding."""
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise UsageError(f"unknown encoding {name!r}") from None
    return codecs.lookup(name).name


def _as_utf8(stream: Input, encoding: str | None) -> Input:
    start = stream.peek(64)
    if start.startswith(BINARY_MAGIC):
        return stream
    for mark, marked in _MARKS:
        if start.startswith(mark):
            stream.read(len(mark))
            encoding = marked
            break
    else:
        if encoding in (None, "utf-16", "utf-32"):
            encoding = _wide_encoding(start) or encoding
    if encoding in (None, "utf-8"):
        return stream
    return Input(stream.name, _Transcoder(stream, encoding), stream.close)


def _wide_encoding(start: bytes) -> str | None:
    """Our files start in ASCII, so zero bytes give away UTF-16 and UTF-32 that have no mark."""
    zeros = "".join("x" if byte else "0" for byte in start[:4])
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be", "x000": "utf-32-le", "000x": "utf-32-be"}.get(
        zeros
    )


class _Transcoder:
    def __init__(self, stream: Input, encoding: str) -> None:
        self._stream = stream
        self._encoding = encoding
        self._decoder = codecs.getincrementaldecoder(encoding)()
        self._ready = memoryview(b"")
        self._line = 1

    def __call__(self, view: memoryview) -> int:
        while not self._ready:
            chunk = self._stream.read(_CHUNK)
            try:
                text = self._decoder.decode(chunk, final=not chunk)
                self._ready = memoryview(text.encode())
            except UnicodeError as error:
                line = self._line + chunk.count(b"\n", 0, getattr(error, "start", 0))
                cause = f"the text is not {self._encoding}; name its encoding with --encoding"
                raise InputError(cause, self._stream.name, line) from None
            self._line += text.count("\n")
            if not chunk:
                break
        count = min(len(view), len(self._ready))
        view[:count] = self._ready[:count]
        self._ready = self._ready[count:]
        return count
