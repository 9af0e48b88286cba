"""Rerank folders of shards, here or on a cluster.

A finished output has a hidden receipt, which says what it was made from.
"""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import as_completed
from contextlib import AbstractContextManager, suppress
from typing import NamedTuple

from hoforest.batch.job import Job
from hoforest.batch.pairing import paired
from hoforest.batch.rerank import Reranking
from hoforest.batch.tally import Tally
from hoforest.errors import InputError, UsageError
from hoforest.files.compression import compression_of
from hoforest.files.output import is_file_path
from hoforest.files.provenance import ChangedError, Receipt
from hoforest.files.unfinished import COMPANIONS, beside, open_unfinished
from hoforest.formats.blocks import ReadOptions
from hoforest.model import check_sources
from hoforest.runtime.cluster.client import Cluster, Shared
from hoforest.runtime.progress import once


class Shard(NamedTuple):
    lists: list[str]
    output: str

    def absolute(self) -> "Shard":
        return Shard([*map(os.path.abspath, self.lists)], os.path.abspath(self.output))


class _FinishedError(Exception):
    """Another run has made the shard in the meantime, so nothing must take its place."""

    def __init__(self, tally: Tally) -> None:
        self.tally = tally


def rerank_shards(
    job: Job,
    folders: Sequence[str],
    output: str,
    resume: bool,
    cluster: AbstractContextManager[Cluster] | None = None,
) -> Tally:
    """Make the outputs that are missing or out of date; with `resume`, refuse the latter."""
    if job.how.model is not None and len(folders) > 1:  # one folder may hold forest files
        check_sources(job.how.model, len(folders))
    shards = plan_shards(folders, output, job.how.layout)
    tallies, remaining = _sort_out(job, shards, resume)
    job = Job(job.how, job.reading, job.threads, once(job.report), job.advance)
    existed = os.path.isdir(output)
    try:
        if cluster is not None and remaining:
            with cluster as workers:
                tallies += _finished(job, _on_cluster(job, remaining, workers))
        else:
            tallies += _finished(job, (_attempt(job, shard) for shard in remaining))
    finally:
        if not existed:
            with suppress(OSError):  # only an empty folder goes
                os.rmdir(output)
    if broken := len(shards) - len(tallies):
        raise InputError(f"{broken:,} of {len(shards):,} shards failed, and have no output", output)
    total = Tally()
    for tally in tallies:
        total.sentences += tally.sentences
        total.failed += tally.failed
        total.faults += tally.faults
    return total


def make_shard(job: Job, shard: Shard, resume: bool) -> None:
    """As `rerank_shards` makes each, but any error is raised."""
    found = _standing(shard, _receipt(job, shard))
    if resume and isinstance(found, list) and found:
        raise ChangedError(found, shard.lists[0])
    if isinstance(found, Tally):
        job.report(f"{shard.lists[0]} has been decoded already")
    elif isinstance(outcome := _attempt(job, shard), InputError):
        raise outcome


def plan_shards(folders: Sequence[str], output: str, layout: str) -> list[Shard]:
    """The outputs are compressed as their folder's name says."""
    if not output or (os.path.exists(output) and not os.path.isdir(output)):
        raise UsageError(f"the lists are folders of shards, so -o must be a folder, not {output!r}")
    plain = {
        os.path.join(output, f"{name}.{layout}"): lists for name, lists in paired(folders).items()
    }
    ending = compression_of(os.path.normpath(output))
    if ending and any(os.path.exists(beside(path, "done")) for path in plain):
        ending = ""  # version 0.1 began this folder, and no shard may be in it twice
    return [Shard(lists, path + ending) for path, lists in plain.items()]


def written_paths(shards: Sequence[Shard]) -> list[str]:
    """The outputs, and the hidden files beside them that a run may replace."""
    outputs = [shard.output for shard in shards]
    endings = tuple(f".{ending}" for ending in (*COMPANIONS, "done"))
    return outputs + [
        os.path.join(folder, name)
        for folder in filter(os.path.isdir, sorted(set(map(os.path.dirname, outputs))))
        for name in os.listdir(folder)
        if name.startswith(".") and name.endswith(endings)
    ]


def _sort_out(job: Job, shards: Sequence[Shard], resume: bool) -> tuple[list[Tally], list[Shard]]:
    """The tallies of the finished shards, and the other shards."""
    tallies, remaining = [], []
    changes: Counter[str] = Counter()
    for shard in shards:
        found = _standing(shard, _receipt(job, shard))
        if isinstance(found, Tally):
            tallies.append(found)
            continue
        remaining.append(shard)
        if found and resume:
            raise ChangedError(found, shard.output)
        if found:
            changes[" and ".join(found)] += 1
    if tallies:
        job.report(f"{len(tallies):,} of {len(shards):,} shards are finished already")
    for change, count in changes.items():
        job.report(f"{count:,} of {len(shards):,} shards are made again, because {change} changed")
    return tallies, remaining


def _receipt(job: Job, shard: Shard) -> Receipt:
    return Receipt(beside(shard.output, "done"), job.provenance(shard.lists))


def _standing(shard: Shard, receipt: Receipt) -> Tally | list[str] | None:
    """The tally of a finished shard, or what has changed since; None if it was never finished."""
    try:
        size = os.path.getsize(shard.output)
    except FileNotFoundError:
        return None
    changes, note = receipt.read()
    if changes != []:
        return changes
    packed, noted_size = note[: Tally.PACKED.size], note[Tally.PACKED.size :]
    return Tally(packed) if noted_size == b"%d\n" % size else None


def _attempt(job: Job, shard: Shard) -> Tally | InputError:
    """Safe to run again after a kill, and beside a run that was wrongly given up for dead."""
    receipt = _receipt(job, shard)
    os.makedirs(os.path.dirname(shard.output), exist_ok=True)
    if not is_file_path(shard.output):
        return InputError("this is not a file that can be replaced", shard.output)
    try:
        with open_unfinished(shard.output, wait=True) as work:
            if isinstance(found := _standing(shard, _receipt(job, shard)), Tally):
                raise _FinishedError(found)
            with suppress(FileNotFoundError):
                os.unlink(shard.output)
            receipt.remove()
            try:
                tally = job.to_file(shard.lists, work, resume=True)
            except ChangedError:
                tally = job.to_file(shard.lists, work, resume=False)
            # It counts only once the output is in place.
            receipt.write(tally.pack() + b"%d\n" % work.finish())
    except _FinishedError as finished:
        return finished.tally
    except InputError as error:
        return error
    return tally


def _finished(job: Job, outcomes: Iterator[Tally | InputError]) -> Iterator[Tally]:
    for outcome in outcomes:
        if isinstance(outcome, Tally):
            yield outcome
        elif job.how.keep_going:
            job.report(f"error: {outcome}")
        else:
            raise outcome


def _on_cluster(
    job: Job, shards: Sequence[Shard], cluster: Cluster
) -> Iterator[Tally | InputError]:
    settings = cluster.share((job.how, job.reading, job.threads))
    futures = [cluster.submit(_task, settings, shard.absolute()) for shard in shards]
    for future in as_completed(futures):
        outcome, messages = future.result()
        for message in messages:
            job.report(message)
        if isinstance(outcome, Tally):
            job.advance(outcome.sentences)
        yield outcome


def _task(
    settings: Shared[tuple[Reranking, ReadOptions, int]], shard: Shard
) -> tuple[Tally | InputError, list[str]]:
    messages: list[str] = []
    return _attempt(Job(*settings.get(), messages.append, lambda steps: None), shard), messages
