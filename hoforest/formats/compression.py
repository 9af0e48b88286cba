"""gzip, bzip2, xz and zstd, known by their first bytes. Each library is imported when needed."""

from collections.abc import Callable
from typing import Any

from hoforest.errors import InputError

Source = Callable[[memoryview], int | None]  # fills a buffer as `readinto` does


def decompressed(stream: Any, start: bytes, name: str) -> Source | None:
    """The content of `stream`, all members of it, if `start` shows that it is compressed."""
    errors: tuple[type[Exception], ...]
    source: Source
    if start.startswith(b"\x1f\x8b"):
        from isal import igzip, isal_zlib

        kind, source, errors = "gzip", igzip.IGzipFile(fileobj=stream).readinto, (isal_zlib.error,)
    elif start.startswith(b"BZh") and start[4:] in (b"1AY&SY", b"\x17rE8P\x90"):
        import bz2

        kind, source, errors = "bzip2", bz2.BZ2File(stream).readinto, ()
    elif start.startswith(b"\xfd7zXZ\0"):
        import lzma

        kind, source, errors = "xz", lzma.LZMAFile(stream).readinto, (lzma.LZMAError,)
    elif start.startswith(b"\x28\xb5\x2f\xfd") or (start[1:4] == b"*M\x18" and start[0] >> 4 == 5):
        import zstandard

        kind, errors = "zstd", (zstandard.ZstdError,)
        source = (
            zstandard.ZstdDecompressor().stream_reader(stream, read_across_frames=True).readinto
        )
    else:
        return None

    def read(view: memoryview) -> int | None:
        try:
            return source(view)
        except EOFError:
            raise InputError(f"the {kind} data is cut off", name) from None
        except (OSError, *errors) as error:
            if getattr(error, "errno", None):
                raise
            raise InputError(f"the {kind} data is damaged ({error})", name) from None

    return read
