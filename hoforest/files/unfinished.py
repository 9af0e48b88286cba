"""Output files that a killed run can take up again.

Until it is whole, OUT is the hidden `.OUT.part`, and `.OUT.resume` says how far the run has come.
Neither is synced on the way: readers trust only what its checksum vouches for. So `.OUT.part` is
plain even if OUT is to be compressed, which happens at the end, by way of `.OUT.packed`.
"""

import errno
import os
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from hoforest.errors import InputError, UsageError
from hoforest.files.compression import compressing, compression_of
from hoforest.files.output import copy_permissions, reported_as
from hoforest.runtime.progress import notice

COMPANIONS = ("part", "resume", "draft", "packed")

_MAX_NAME = 200  # bytes, which leaves room for our endings
_held: dict[str, object] = {}  # a process's locks do not keep out its own threads


def beside(path: str, ending: str) -> str:
    """The name of a hidden companion of a file."""
    folder, base = os.path.split(os.path.realpath(path))
    if len(encoded := os.fsencode(base)) > _MAX_NAME:
        base = f"{base[:40]}.{zlib.crc32(encoded):08x}"
    return os.path.join(folder, f".{base}.{ending}")


def companions(path: str) -> list[str]:
    """The hidden files that an unfinished output may have."""
    return [beside(path, ending) for ending in COMPANIONS]


def open_to_update(path: str) -> BinaryIO:
    """Open a file at its start, or create it. Its name is easy to guess, so follow no link."""
    return open(os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666), "r+b")


class Unfinished:
    """An output in the making. `out` is at its start, and holds what an earlier run wrote."""

    def __init__(self, name: str, out: BinaryIO) -> None:
        self.name = name
        self.out = out
        # The draft is for a checkpoint that is written all at once.
        self._part, self.checkpoint, self.draft, self._packed = companions(name)
        self._whole: str | None = None
        self.inherited = os.path.exists(self.checkpoint)  # kept, whatever error ends this run
        self.resumable = False  # kept, unless the input is at fault

    def finish(self) -> int:
        """End the output where `out` stands, and give the size that its file will have."""
        if self._whole is None:
            self.out.truncate()
            if ending := compression_of(self.name):
                self._pack(ending)
            else:
                os.fsync(self.out.fileno())
            self._whole = self._packed if ending else self._part
        return os.path.getsize(self._whole)

    def _pack(self, ending: str) -> None:
        self.out.seek(0)
        with reported_as(self.name, self._packed), open(self._packed, "xb") as file:
            copy_permissions(self._part, self._packed)
            with compressing(file, ending) as out:
                while chunk := self.out.read(1 << 20):
                    out.write(chunk)
            file.flush()
            os.fsync(file.fileno())

    def _take_place_of(self, target: str) -> None:
        self.finish()
        self.discard_checkpoint()
        if self._whole == self._packed:
            os.replace(self._packed, target)
            os.unlink(self._part)
        else:
            os.replace(self._part, target)

    def _discard_drafts(self) -> None:
        for path in self.draft, self._packed:
            with suppress(FileNotFoundError):
                os.unlink(path)

    def discard_checkpoint(self) -> None:
        self.inherited = self.resumable = False
        for path in self.checkpoint, self.draft:
            with suppress(FileNotFoundError):
                os.unlink(path)


@contextmanager
def open_unfinished(name: str, wait: bool = False) -> Iterator[Unfinished]:
    """What the block writes takes the place of `name` if it ends without an error.

    One run at a time has it. Another fails, or with `wait` takes its turn.
    """
    part, target = beside(name, "part"), os.path.realpath(name)
    with reported_as(name, part), _locked(part, name, wait) as out:
        work = Unfinished(name, out)
        try:
            work._discard_drafts()
            copy_permissions(target, part)
            yield work
            work._take_place_of(target)
        except BaseException as error:
            with suppress(OSError):
                work._discard_drafts()
            at_fault = isinstance(error, InputError | UsageError)
            if work.resumable and not at_fault:
                notice(f"{name} is unfinished; the same command with --resume goes on with it")
            elif not work.inherited:
                with suppress(OSError):
                    work.discard_checkpoint()
                    os.unlink(part)
            raise


@contextmanager
def _locked(path: str, name: str, wait: bool) -> Iterator[BinaryIO]:
    claim = object()
    while True:
        if _held.setdefault(path, claim) is claim:
            try:
                with open_to_update(path) as file:
                    if _lock(file.fileno(), path):
                        yield file
                        return
            finally:
                del _held[path]
        if not wait:
            raise InputError("another run is writing this file", name)
        time.sleep(0.1)


def _lock(descriptor: int, path: str) -> bool:
    try:
        os.lockf(descriptor, os.F_TLOCK, 0)
    except OSError as error:  # any other error is from a file system that has no locks
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    try:  # the last holder may have renamed the file since we opened it
        return os.path.samestat(os.fstat(descriptor), os.stat(path))
    except FileNotFoundError:
        return False
