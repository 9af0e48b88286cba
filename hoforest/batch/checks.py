"""The checks of a model against the lists that it is to rerank."""

from collections.abc import Iterator

from hoforest.formats.inputs import Batch, Inputs
from hoforest.model import Model, check_sources, check_standalone, notes_of
from hoforest.runtime.progress import Report


def checked_batches(model: Model | None, inputs: Inputs, report: Report) -> Iterator[Batch]:
    """The batches, after refusing the wrong number of lists. Other misfits get a warning."""
    if model is None:
        return iter(inputs)
    from hoforest.model.mismatch import compared
    from hoforest.model.traits import Traits

    check_sources(model, inputs.sources)
    check_standalone(model)
    notes = notes_of(model)
    given = Traits(inputs.sources, bool(notes.get("rescored")), inputs.formats)
    return compared(inputs, given, lambda: notes, report, "the lists")
