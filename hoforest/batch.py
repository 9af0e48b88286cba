"""Rerank whole files: read, decode on all threads, and write in order."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from hoforest.errors import InputError
from hoforest.formats.inputs import Batch, Inputs
from hoforest.model import Model, compiled
from hoforest.progress import notice
from hoforest.workers import map_in_order, worker


class Reranking(NamedTuple):
    """How to decode, and what to print."""

    model: Model | None = None
    beam: int | None = None
    kbest: int | None = None
    format: str = "trees"
    keep_going: bool = False


class Reranked(NamedTuple):
    """What came of one batch."""

    text: bytes
    sentences: int
    failed: int  # sentences that no parser could parse
    faults: list[InputError]  # malformed lists that were passed over


def check_fit(model: Model | None, inputs: Inputs) -> None:
    """Refuse the wrong number of lists, and warn if they seem to be in another order."""
    if model is None:
        return
    if inputs.sources != model.sources:
        rescored = " (--rescored files included)" * bool(model._notes.get("rescored"))
        raise InputError(
            f"the model was trained on {model.sources} list{'s' * (model.sources != 1)}{rescored}, "
            f"but is given {inputs.sources}",
            model._name,
        )
    trained = model._notes.get("formats") or []
    if trained != inputs.formats and sorted(map(str, trained)) == sorted(inputs.formats):
        notice(
            f"warning: the lists seem to be in another order than in training, where they were "
            f"{', '.join(trained)}; here they are {', '.join(inputs.formats)}"
        )


def rerank(batches: Iterable[Batch], how: Reranking, threads: int) -> Iterator[Reranked]:
    """The output of each batch, in order. It is the same for any number of threads."""
    layout = "nbest" if how.kbest and how.format == "trees" else how.format
    model = compiled(how.model)

    def decode(batch: Batch) -> Reranked:
        text, _, failed, faults = worker().run(
            "rerank",
            batch.lists,
            None,
            model,
            how.beam or 0,
            how.kbest or 1,
            layout,
            how.keep_going,
        )
        framing = [fault for blocks in batch.lists for fault in blocks.faults.values()]
        return Reranked(text, batch.size, failed, framing + faults)

    return map_in_order(decode, batches, threads)
