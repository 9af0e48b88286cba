"""Training from Python: on a whole corpus, or one sentence at a time."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count, islice

import numpy as np

from hoforest._kernels.core import Learner
from hoforest.errors import InputError, UsageError
from hoforest.forest import Forest, as_batch
from hoforest.formats.inputs import Batch
from hoforest.model import Model
from hoforest.training.dispatch import train_system
from hoforest.training.examples import gold_labels
from hoforest.training.learning import new_learner
from hoforest.training.online import Data
from hoforest.training.options import ONLINE_SYSTEMS, Options
from hoforest.training.systems import configure, fit_to_data
from hoforest.workers import thread_count, worker

_BATCH = 128
_ONLINE_SENTENCES = 5000  # what the weight table is sized for, when nobody can know


def train(
    examples: Iterable[tuple[Forest, object]],
    *,
    dev: Iterable[tuple[Forest, object]] | None = None,
    system: str = "default",
    heads: str | None = None,
    templates: Sequence[str] = (),
    epochs: int | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> Model:
    """Train on pairs of a forest and its gold tree, as `hoforest train` does on files.

    The iterables are read once. A gold tree is a `Tree`, an NLTK tree or a string. `dev` picks the
    epoch and calibrates the confidences. `heads` names a built-in head table or a file, and
    `templates` are feature templates to use beside the system's own.

    >>> from hoforest import Decoder
    >>> forest = Forest.from_nbest([("(S (NP (N rain)))", -1), ("(S (VP (V rain)))", -1.1)])
    >>> model = train([(forest, "(S (VP (V rain)))")], templates=["span: p.label p.word"])
    >>> print(Decoder(model).decode(forest))
    (S (VP (V rain)))
    """
    options = Options(system, heads, epochs, templates=_lines(templates), seed=seed)
    remaining, read = iter(examples), []
    for pair in remaining:  # up to the first forest that tells the number of sources
        read.append(pair)
        if pair[0]:
            break
    else:
        raise InputError("there is nothing to train on: no sentence has a tree")
    data = Data(
        read[-1][0].sources,
        _batches(chain(read, remaining)),
        None if dev is None else _batches(iter(dev)),
    )
    return train_system(options, data, thread_count(threads), lambda message: None)


class Trainer:
    """Learns online, one sentence at a time. Use it from one thread at a time.

    Unless `heads` names a head table, the first gold tree picks it.

    >>> from hoforest import Decoder
    >>> forest = Forest.from_nbest([("(S (NP (N rain)))", -1), ("(S (VP (V rain)))", -1.1)])
    >>> trainer = Trainer()
    >>> trainer.update(forest, "(S (VP (V rain)))")
    >>> print(Decoder(trainer.model()).decode(forest))
    (S (VP (V rain)))
    """

    def __init__(
        self, *, system: str = "default", heads: str | None = None, templates: Sequence[str] = ()
    ) -> None:
        self._options = Options(system, heads, templates=_lines(templates))
        if system not in ONLINE_SYSTEMS:
            raise UsageError(f"{system} is tuned on a whole corpus; use hoforest.train")
        self._learner: Learner | None = None
        self._sentences = 0

    def update(self, forest: Forest, gold: object) -> None:
        """Learn from one forest and its gold tree. An empty forest teaches nothing."""
        self._sentences += 1
        batch = as_batch([(forest, gold)], self._sentences)
        if not forest:
            return
        if self._learner is None:
            system = configure(self._options, forest.sources)
            system = fit_to_data(system, self._options, gold_labels(batch, 1), _ONLINE_SENTENCES)
            self._learner = new_learner(system.blueprint, system.method, system.initial)
            self._blueprint = system.blueprint
        example = worker().run("example", batch.lists, batch.gold, self._learner.model)[0]
        try:
            self._learner.study(worker(), example, np.array([0, len(example)], np.longlong))
            self._learner.apply(worker(), 1, 0, 1)
        finally:
            self._learner.end_batch()

    def model(self) -> Model:
        """The average of the weights so far. It is a copy, so learning can go on."""
        if self._learner is None:
            raise UsageError("there is no model before the first update")
        return self._blueprint.model(self._learner.averaged())


def _lines(templates: Sequence[str]) -> tuple[str, ...]:
    if isinstance(templates, str):
        raise TypeError("templates must be a sequence of strings, not one string")
    return tuple(templates)


def _batches(pairs: Iterator[tuple[Forest, object]]) -> Iterator[Batch]:
    for first in count(1, _BATCH):
        if not (some := list(islice(pairs, _BATCH))):
            return
        yield as_batch(some, first)
