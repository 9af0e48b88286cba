"""The one table of systems: what trains each, and which options it takes."""

from typing import NamedTuple


class Entry(NamedTuple):
    trainer: str  # a function, imported only when it is needed
    options: tuple[str, ...] = ()  # beside those that every system takes


_ONLINE = "hoforest.training.online.train:train_online"
_LEARNING = ("heads", "epochs", "templates", "feature")
_WANG_ZONG = Entry(_ONLINE, (*_LEARNING, "beam", "order", "pure"))

SYSTEMS = {
    "default": Entry(_ONLINE, (*_LEARNING, "encoder")),
    "nbest-rerank": _WANG_ZONG,
    "forest-rerank": _WANG_ZONG,
    "early-update": _WANG_ZONG,
    "rule-parts": Entry(_ONLINE, (*_LEARNING, "beam", "order")),
    "recombination": Entry("hoforest.training.combination.recombination:train_recombination"),
    "kbest-combination": Entry(
        "hoforest.training.combination.kbest:train_kbest_combination",
        ("pure", "learner", "rescored"),
    ),
}
WITH_ENCODER = "hoforest.training.encoded.train:train_with_encoder"  # in place of a row's trainer
WITHOUT_LISTS = "hoforest.training.encoded.treebank:train_on_treebank"  # likewise
ONLINE_SYSTEMS = tuple(name for name, entry in SYSTEMS.items() if entry.trainer == _ONLINE)


def systems_taking(option: str) -> list[str]:
    """The systems that list this option; none, if every system takes it."""
    return [name for name, entry in SYSTEMS.items() if option in entry.options]
