"""What a network makes of a forest, once its scores are weighed with the forest's own."""

from collections.abc import Iterable
from typing import NamedTuple

from hoforest._kernels.core import Network, opinion
from hoforest.encoder.parts import Part
from hoforest.model import Model, compiled
from hoforest.runtime.threads import worker


class Belief(NamedTuple):
    """A bracket or tag that the forest or the network has."""

    label: str
    start: int
    end: int
    copy: int  # how often its label recurs below it on its span; -1 for a tag
    height: float  # how many brackets it is expected to have below it there
    by_forest: float
    by_network: float
    probability: float  # the two weighed; 0 if both think it too unlikely for that


class Opinion(NamedTuple):
    threshold: float
    beliefs: list[Belief]  # the likeliest first
    parts: dict[Part, float]  # what each adds to the score of a tree


def opinion_of(
    record: bytes, model: Model | None, network: Network, parts: Iterable[Part] = ()
) -> Opinion:
    """`parts` are the dependency parts whose scores are wanted."""
    asked = list(parts)
    weighing, found, scores = opinion(worker(), record, compiled(model), network, asked)
    beliefs = sorted(map(Belief._make, found), key=lambda belief: -belief.probability)
    return Opinion(weighing["threshold"], beliefs, dict(zip(asked, scores, strict=True)))
