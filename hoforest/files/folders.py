"""A folder of files, read as one stream that remembers where each line came from."""

import os
from bisect import bisect_right
from collections.abc import Callable, Iterator

from hoforest.errors import InputError
from hoforest.files.streams import Input, open_input

_NOTES = ("readme", "license", "licence", "copying", "thumbs.db", "desktop.ini", "__macosx")
_NOT_DATA = ("~", ".bak", ".log", ".md", ".html", ".pdf", ".dtd")


class Folder:
    """The files under `path` in order of their names, each decompressed and decoded by itself.

    `rewrite` gets each file and the number of its first line, and must keep its lines.
    """

    def __init__(
        self, path: str, encoding: str | None, rewrite: Callable[[Input, int], Input]
    ) -> None:
        self._rewrite = rewrite
        self._files = data_files(path)
        self._first_lines: list[int] = []
        self.stream = Input.of_chunks(path, self._chunks(encoding))

    def locate(self, line: int) -> tuple[str, int]:
        """The file, and the line in it, of a line of the stream."""
        index = bisect_right(self._first_lines, line) - 1
        return self._files[index], line - self._first_lines[index] + 1

    def _chunks(self, encoding: str | None) -> Iterator[bytes]:
        line = 1
        for file in self._files:
            self._first_lines.append(line)
            with open_input(file, encoding) as opened:
                stream, last = self._rewrite(opened, line), b"\n"
                while chunk := stream.read(1 << 16):
                    line += chunk.count(b"\n")
                    last = chunk
                    yield chunk
            if not last.endswith(b"\n"):
                line += 1
                yield b"\n"


def data_files(folder: str) -> list[str]:
    """The files under a folder in order of their names, less hidden ones, notes and backups."""
    if not (files := list(_walk(folder, ()))):
        raise InputError("the folder holds no files to read", folder)
    return files


def is_data_name(name: str) -> bool:
    """Whether a file or a folder of this name is read with the folder that holds it."""
    return not (name.lower().startswith((".", *_NOTES)) or name.lower().endswith(_NOT_DATA))


def _walk(folder: str, parents: tuple[str, ...]) -> Iterator[str]:
    real = os.path.realpath(folder)
    if real in parents:
        return
    for name in sorted(filter(is_data_name, os.listdir(folder))):
        path = os.path.join(folder, name)
        yield from _walk(path, (*parents, real)) if os.path.isdir(path) else [path]
