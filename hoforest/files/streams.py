"""Input files as streams of UTF-8, whatever their compression and encoding."""

import codecs
import io
import os
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from hoforest.errors import InputError, UsageError
from hoforest.files.compression import Source, decompressed

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

Path = str | os.PathLike[str]

BINARY_MAGIC = b"\x89HF"  # how forest files and models start
MAX_BLOCK = 1 << 28
TOO_LARGE = f"a sentence has more than {MAX_BLOCK >> 20} MB of text, or never ends"
NOT_UTF8 = "the text is not UTF-8; name its encoding with --encoding, such as latin-1 or gb18030"

_CHUNK = 1 << 16
_MAX_TEXT = 1 << 24
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Our files start in ASCII, so zero bytes give away UTF-16 and UTF-32 that have no mark.
_WIDE = {"x0x0": "utf-16-le", "0x0x": "utf-16-be", "x000": "utf-32-le", "000x": "utf-32-be"}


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
        self._ended = False  # a terminal says so only once

    @classmethod
    def of_chunks(
        cls, name: str, chunks: Iterator[bytes], close: Callable[[], None] = lambda: None
    ) -> "Input":
        """The stream of all that `chunks` yields."""
        rest = memoryview(b"")

        def source(view: memoryview) -> int:
            nonlocal rest
            rest = rest or memoryview(next(filter(None, chunks), b""))
            count = min(len(view), len(rest))
            view[:count], rest = rest[:count], rest[count:]
            return count

        return cls(name, source, close)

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
            while filled < len(view) and not self._ended:
                count = self._source(view[filled:])
                self._ended = not count
                filled += count or 0
            return filled

    def close(self) -> None:
        self._close()
        super().close()


def is_folder(path: Path) -> bool:
    """Whether an input is a folder; "-" never is."""
    return path != "-" and os.path.isdir(path)


def check_standard_input(*inputs: object) -> None:
    """Refuse to read standard input twice."""
    if sum(isinstance(each, str) and each == "-" for each in inputs) > 1:
        raise UsageError('only one input can be "-"')


def open_input(path: Path, encoding: str | None = None) -> Input:
    """Open a file, or standard input for "-". `encoding` is for text that does not show its own."""
    name = os.fspath(path)
    if name == "-":
        stream = Input("<stdin>", sys.stdin.buffer.readinto, lambda: None)  # type: ignore[union-attr]
    else:
        file = io.FileIO(name)
        stream = Input(name, file.readinto, file.close)
    try:
        for _ in range(2):  # a download is sometimes compressed once more on its way
            if source := decompressed(stream, stream.peek(10), stream.name):
                stream = Input(stream.name, source, stream.close)
        return _as_utf8(stream, encoding and _check_encoding(encoding))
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


def numbered_lines(stream: Input) -> Iterator[tuple[int, str]]:
    """The lines of a text stream, counted from 1."""
    for number, line in enumerate(io.BufferedReader(stream), 1):
        try:
            yield number, line.decode()
        except UnicodeDecodeError:
            raise InputError(NOT_UTF8, stream.name, number) from None


def _check_encoding(name: str) -> str:
    """Python's own name for a text encoding."""
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise UsageError(f"unknown encoding {name!r}") from None
    return codecs.lookup(name).name


def _as_utf8(stream: Input, declared: str | None) -> Input:
    start = stream.peek(_CHUNK)
    if start.startswith(BINARY_MAGIC):
        return stream
    for mark, marked in _MARKS:
        if start.startswith(mark):
            stream.read(len(mark))
            encoding = marked
            break
    else:
        zeros = "".join("x" if byte else "0" for byte in start[:4])
        if zeros in _WIDE and declared in (None, "utf-16", "utf-32"):
            encoding = _WIDE[zeros]
        elif b"<S ID=" in start:  # the Penn Chinese Treebank comes in GB18030 or UTF-8
            encoding = declared or "gb18030"
        else:
            encoding = declared or "utf-8"
    if encoding != "utf-8":
        stream = Input.of_chunks(stream.name, _transcoded(stream, encoding), stream.close)
        start = stream.peek(_CHUNK)
    if b"\r" in start[:-1] and b"\n" not in start:
        chunks = (chunk.replace(b"\r", b"\n") for chunk in iter(partial(stream.read, _CHUNK), b""))
        return Input.of_chunks(stream.name, chunks, stream.close)
    return stream


def _is_rather_utf8(chunk: bytes, encoding: str) -> bool:
    """Legacy text is hardly ever valid UTF-8, unless it is a very few CJK characters."""
    try:
        text = codecs.getincrementaldecoder("utf-8")().decode(chunk)
    except UnicodeDecodeError:
        return False
    others = {character for character in set(text) if not character.isascii()}
    is_cjk = "\u4e00".encode(encoding, "ignore")
    return len(others) > 7 or max(others, default="") >= ("\u0800" if is_cjk else "\x80")


def _transcoded(stream: Input, encoding: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)()
    undecided = not encoding.startswith("utf")
    line, chunk = 1, b"?"
    while chunk:
        chunk = stream.read(_CHUNK)
        # One flag serves all files of a command, and some of them may be UTF-8 already.
        if undecided and not chunk.isascii():
            undecided = False
            chunk += stream.read(_CHUNK)
            if _is_rather_utf8(chunk, encoding):
                yield chunk
                yield from iter(partial(stream.read, _CHUNK), b"")
                return
        try:
            text = decoder.decode(chunk, final=not chunk).encode()
        except UnicodeError as error:
            line += chunk.count(b"\n", 0, getattr(error, "start", 0))
            cause = f"the text is not {encoding}; name its encoding with --encoding"
            raise InputError(cause, stream.name, line) from None
        line += text.count(b"\n")
        yield text
