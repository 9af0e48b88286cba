"""What every system is trained on."""

from collections.abc import Iterable
from typing import NamedTuple

from hoforest.errors import InputError
from hoforest.formats.inputs import Batch
from hoforest.formats.nbest.origin import Origin
from hoforest.model import Model
from hoforest.training.checkpoint import Checkpoint
from hoforest.training.examples import Examples
from hoforest.trees.tree import Tree

NOTHING_TO_TRAIN_ON = "there is nothing to train on: no sentence has a tree"


class Data(NamedTuple):
    """Sentences with their gold trees, each to be read once."""

    sources: int  # 0 if there are no lists, but only a treebank
    train: Iterable[Batch]
    dev: Iterable[Batch] | None = None
    origin: Origin = Origin()  # what is known of the lists beside their batches
    checkpoint: Checkpoint = Checkpoint()
    dev_origin: Origin = Origin()
    treebank: Iterable[Tree] = ()  # cleaned gold trees that have no lists, for an encoder
    dev_treebank: Iterable[Tree] = ()  # held-out ones, where there are no lists at all

    def examples(self, searcher: Model, threads: int) -> tuple[Examples, Examples | None]:
        """Read the training sentences, and any held-out ones."""
        train = Examples(self.train, searcher, threads, "Reading training data")
        if len(train) == train.failed:
            raise InputError(NOTHING_TO_TRAIN_ON)
        if self.dev is None:
            return train, None
        if len(dev := Examples(self.dev, searcher, threads, "Reading dev data")) == 0:
            raise InputError("the dev data has no sentences")
        return train, dev
