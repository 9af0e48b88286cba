"""The sizes of the network that csrc/network/network.h describes."""

import os
from typing import NamedTuple

from hoforest._kernels.core import RANK_VECTORS


class Sizes(NamedTuple):
    """The first two are multiples of 16, and the last four of 8."""

    embedding: int
    hidden: int  # units each way
    layers: int
    span: int
    label: int
    arc: int
    rank: int  # of the higher-order dependencies

    @property
    def position_vectors(self) -> int:
        """The numbers of a position that come before the scores of its tags."""
        return 2 * self.arc + len(RANK_VECTORS) * self.rank


TINY = Sizes(64, 48, 2, 32, 64, 32, 16)
SMALL = Sizes(128, 128, 2, 96, 96, 96, 48)  # also on top of a pretrained encoder
OWN_ENCODERS = {"tiny": TINY, "small": SMALL}  # those that are learnt from the treebank alone


def own_sizes(encoder: str) -> Sizes | None:
    """None for a pretrained encoder, which "tiny" is where a folder of that name holds one."""
    if encoder == "tiny" and os.path.isfile("tiny/config.json"):
        return None
    return OWN_ENCODERS.get(encoder)
