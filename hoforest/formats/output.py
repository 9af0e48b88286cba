"""Output files that are either whole or untouched."""

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

_OPEN_DESCRIPTORS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")


@contextmanager
def open_output(path: str | os.PathLike[str] | None) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` only when the block ends without an error.

    None and "-" mean standard output. Pipes and devices are written as they are.
    """
    name = "-" if path is None else os.fspath(path)
    if name == "-":
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    try:
        mode = os.stat(name).st_mode
    except FileNotFoundError:
        mode = None
    if name.startswith(_OPEN_DESCRIPTORS) or (mode is not None and not stat.S_ISREG(mode)):
        with open(name, "ab") as device:
            yield device
        return
    if not os.path.basename(name):
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), name)
    if mode is not None and not os.access(name, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), name)

    target = os.path.realpath(name)
    folder, base = os.path.split(target)
    temporary = os.path.join(folder, f".{base[:40]}.{os.urandom(4).hex()}.part")
    try:
        with open(temporary, "xb") as out:
            if mode is not None:
                with suppress(OSError):  # some file systems have no permissions
                    os.chmod(temporary, stat.S_IMODE(mode))
            yield out
            out.flush()
            os.fsync(out.fileno())
        os.replace(temporary, target)
    except BaseException as error:
        with suppress(OSError):
            os.unlink(temporary)
        if isinstance(error, OSError) and _is_about(error, temporary):
            raise OSError(error.errno, error.strerror, name) from None
        raise


def _is_about(error: OSError, file: str) -> bool:
    """A failed write names no file, and the user has never heard of the temporary one."""
    full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    return error.filename == file or (full and error.filename is None)
