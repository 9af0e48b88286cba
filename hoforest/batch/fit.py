"""Whether lists are those that a model was trained on, and in the same order."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from hoforest._kernels.text import survey
from hoforest.formats.blocks import Blocks
from hoforest.formats.inputs import Batch, Inputs
from hoforest.model import Model, check_sources, notes_of
from hoforest.runtime.progress import Report

_ROOTS = {b"S1": "S1", b"TOP": "TOP", b"ROOT": "ROOT", b"": "unlabelled"}


def peek_roots(inputs: Inputs) -> tuple[list[str], Iterator[Batch]]:
    """How each list spells its root, which tells parsers apart; and all the batches of `inputs`."""
    batches = iter(inputs)
    first = list(islice(batches, 1))
    roots = [_root(blocks) for batch in first for blocks in batch.lists] if inputs.formats else []
    return roots, chain(first, batches)


def checked_batches(model: Model | None, inputs: Inputs, report: Report) -> Iterator[Batch]:
    """The batches, after refusing the wrong number of lists and warning of the wrong order."""
    if model is None:
        return iter(inputs)
    check_sources(model, inputs.sources)
    roots, batches = peek_roots(inputs)
    if warning := _order_warning(model, inputs.formats, roots):
        report(warning)
    return batches


def _order_warning(model: Model, formats: list[str], roots: list[str]) -> str | None:
    """A warning if the formats, or the roots, are those of training in another order."""
    for trait, given in ("formats", formats), ("roots", roots):
        noted = notes_of(model).get(trait)
        trained = [*map(str, noted)] if isinstance(noted, list) else []
        if trained != given and sorted(trained) == sorted(given):
            return (
                f"warning: the lists seem to be in another order than in training, where their "
                f"{trait} were {', '.join(trained)}; here they are {', '.join(given)}"
            )
    return None


def _root(blocks: Blocks) -> str:
    """A label that is not a usual root belongs to the sentence, and says nothing of the parser."""
    for index in range(len(blocks)):
        text = blocks.text(index)
        for start, _, words, _ in survey(text, 1):
            if words:
                label = re.match(rb"\(\s*([^\s(]*)", bytes(text[start : start + 16]))
                return _ROOTS.get(label[1], "none") if label else "none"
    return "none"
