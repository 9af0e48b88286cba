"""A teacher's trees for unlabelled text or lists, kept on disk so that it runs only once."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from hoforest.batch.job import Job
from hoforest.batch.rerank import Reranking
from hoforest.batch.shards import Shard, make_shard
from hoforest.errors import UsageError
from hoforest.files.folders import data_files
from hoforest.files.output import is_file_path
from hoforest.files.provenance import stamp
from hoforest.files.streams import BINARY_MAGIC, is_folder, open_input
from hoforest.files.unfinished import beside
from hoforest.formats.blocks import ReadOptions
from hoforest.formats.raw_text import holds_trees
from hoforest.formats.treebank import read_trees
from hoforest.model import Model, check_can_parse
from hoforest.runtime.progress import Report, progress
from hoforest.trees.dialects import PENN
from hoforest.trees.tree import Tree

_SAMPLE = 1 << 16  # bytes that tell lists from text


class Labelling:
    """Each of the `dumps` is some files of text, or the parsers' lists of the same sentences."""

    def __init__(
        self, teacher: Model, dumps: Sequence[Sequence[str]], reading: ReadOptions, report: Report
    ) -> None:
        self._teacher, self._reading, self._report = teacher, reading, report
        self._inputs: list[tuple[list[str], bool]] = []  # and whether they are text
        for files in dumps:
            kinds = {_is_text(path, reading) for path in files}
            if kinds == {True, False}:
                raise UsageError("give text and lists each after an --unlabelled of their own")
            if kinds == {True}:
                check_can_parse(teacher)
                self._inputs += (([path], True) for path in files)
            else:
                self._inputs.append((list(files), False))

    def trees(self, folder: str, threads: int, resume: bool, function_tags: bool) -> Iterator[Tree]:
        """Nothing is done until the first is asked for."""
        for number, (files, is_text) in enumerate(self._inputs, 1):
            how = Reranking(self._teacher, keep_going=self._reading.keep_going, parsing=is_text)
            shard = Shard(files, os.path.join(folder, f"{number}.trees"))
            verb = "parses the text" if is_text else "reranks the lists"
            self._report(f"the teacher {verb} in {', '.join(files)}")
            with progress("Labelling") as advance:
                make_shard(Job(how, self._reading, threads, self._report, advance), shard, resume)
            if os.path.getsize(shard.output):
                yield from read_trees(shard.output, ReadOptions(dialect=PENN), function_tags)


@contextmanager
def labelling_folder(output: str, report: Report) -> Iterator[str]:
    """A hidden one beside the model. It outlives an error, since a teacher may take hours."""
    if not is_file_path(output):
        with tempfile.TemporaryDirectory(prefix="hoforest-") as folder:
            yield folder
        return
    folder = beside(output, "labelled")
    if os.path.islink(folder):
        raise UsageError(
            f"{folder} is a link, and hoforest needs that name for the teacher's trees"
        )
    try:
        yield folder
    except BaseException:
        if os.path.isdir(folder) and os.listdir(folder):
            report(f"the teacher's trees are kept for the next run in {folder}")
        elif os.path.isdir(folder):
            os.rmdir(folder)
        raise
    shutil.rmtree(folder, ignore_errors=True)


def _is_text(path: str, reading: ReadOptions) -> bool:
    """A pipe can be read only once, so it is text unless the format of lists is given."""
    if reading.format is not None:
        return False
    first = next(iter(data_files(path))) if is_folder(path) else path
    if stamp(first) is None:
        return True
    with open_input(first, reading.encoding) as stream:
        start = stream.peek(_SAMPLE)
    lines = start.decode(errors="replace").splitlines()
    return not (start.startswith(BINARY_MAGIC) or holds_trees(lines))
