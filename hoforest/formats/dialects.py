"""Trees in another dialect of brackets, rewritten line for line in the standard one."""

from collections.abc import Iterator

from hoforest._kernels.text import dialect_of, standardise
from hoforest.files.streams import MAX_BLOCK, Input

_SAMPLE = 1 << 17
_READ = 1 << 18


def in_standard_dialect(stream: Input, keep_features: bool) -> Input:
    """The stream itself if its trees are standard, so that those cost nothing to read."""
    dialect = dialect_of(stream.peek(_SAMPLE), keep_features)
    if not dialect:
        return stream
    return Input.of_chunks(stream.name, _rewritten(stream, dialect), stream.close)


def _rewritten(stream: Input, dialect: int) -> Iterator[bytes]:
    rest, whole = b"", False
    while not whole:
        if len(rest) >= MAX_BLOCK:  # the reader refuses it, and knows the line
            yield rest
            rest = b""
        size = max(_READ, len(rest))  # an unfinished tree is framed anew, so reads grow with it
        chunk = stream.read(size)
        text, whole = rest + chunk, len(chunk) < size
        done, used = standardise(text, dialect, whole)
        rest = text[used:]
        yield done
