"""Which steps the suite has. Tables share them, so no model is trained twice."""

from functools import partial

from hoforest.experiments.bench import Bench
from hoforest.experiments.forests import Lists
from hoforest.experiments.steps import Step
from hoforest.training.systems import ONLINE_SYSTEMS, SYSTEMS

ROWS = ("consensus", *SYSTEMS)
BEAMS = (1, 2, 3, 5, 7, 10)
BEAM_SYSTEMS = ("forest-rerank", "early-update")
K_SYSTEMS = ("consensus", "recombination", "kbest-combination")
FEATURE_SETS = (("count",), ("score",), ("score", "count"), ("score", "estimate"))

_CUTS = (1, 2, 5, 10, 20, 30, 50, 100)


class Plan:
    """A step is named SYSTEM.LISTS, and then its variant if it is one."""

    def __init__(self, parsers: tuple[str, ...]) -> None:
        self.parsers = parsers
        self.merged = Lists(parsers)
        self.singles = [Lists((parser,)) for parser in parsers]
        self.columns = list(dict.fromkeys([*self.singles, self.merged]))

    def name(self, system: str, *variant: str, lists: Lists | None = None) -> str:
        return ".".join([system, str(lists or self.merged), *variant])

    def cuts(self, longest: int) -> dict[int, Lists]:
        """The points of the curves over k, of which the last is the whole lists."""
        return {**{k: Lists(self.parsers, k) for k in _CUTS if k < longest}, longest: self.merged}

    def survey(self, bench: Bench) -> dict[str, Step]:
        """The steps that look at the data alone."""
        steps: dict[str, Step] = {}
        for lists in self.columns:
            steps[self.name("oracle", lists=lists)] = partial(bench.oracle, lists=lists)
        for lists in self.singles:
            steps[self.name("parser", lists=lists)] = partial(bench.parser, name=str(lists))
        return steps

    def systems(self, bench: Bench, longest: int) -> dict[str, Step]:
        """The other steps, those on all the lists first."""
        steps = {self.name(system): self._step(bench, system, self.merged) for system in ROWS}
        combined = partial(bench.kbest_combination, lists=self.merged)
        for features in FEATURE_SETS:
            steps[self.name("kbest-combination", *features)] = partial(combined, features=features)
        steps[self.name("kbest-combination", "perceptron")] = partial(
            combined, learner="perceptron"
        )
        online = partial(bench.online, lists=self.merged)
        for system, order in ("early-update", 1), ("early-update", 2), ("rule-parts", 1):
            steps[self.name(system, f"order{order}")] = partial(online, system=system, order=order)
        steps[self.name("early-update", "pure")] = partial(online, system="early-update", pure=True)
        for lists in self.singles:
            for system in ROWS:
                steps[self.name(system, lists=lists)] = self._step(bench, system, lists)
        for lists in self.cuts(longest).values():
            for system in K_SYSTEMS:
                steps[self.name(system, lists=lists)] = self._step(bench, system, lists)
        return steps

    def _step(self, bench: Bench, system: str, lists: Lists) -> Step:
        if system in ONLINE_SYSTEMS:
            beams = BEAMS if system in BEAM_SYSTEMS and lists == self.merged else ()
            return partial(bench.online, lists=lists, system=system, beams=beams)
        measure = {
            "consensus": bench.consensus,
            "recombination": bench.recombination,
            "kbest-combination": bench.kbest_combination,
        }
        return partial(measure[system], lists=lists)
