"""What a user can choose about training."""

from dataclasses import dataclass

from hoforest.errors import UsageError
from hoforest.training.systems import SYSTEMS, systems_taking

LEARNERS = ("annealing", "perceptron")


@dataclass(frozen=True)
class Options:
    """None leaves the choice to the system. docs/systems.md describes each."""

    system: str = "default"
    heads: str | None = None
    epochs: int | None = None
    beam: int | None = None
    order: int | None = None
    pure: bool = False
    prune: float = 0.0
    templates: tuple[str, ...] = ()
    learner: str | None = None
    rescored: bool = False  # the second half of the lists rescores the trees of the first
    seed: int = 0

    def __post_init__(self) -> None:
        if self.system not in SYSTEMS:
            raise UsageError(f"the systems are {', '.join(SYSTEMS)}; {self.system!r} is not one")
        for name, value in vars(self).items():
            if value and (systems := systems_taking(name)) and self.system not in systems:
                raise UsageError(
                    f"the option {name} does not apply to the system {self.system}, "
                    f"only to {', '.join(systems)}"
                )
        if self.learner not in (None, *LEARNERS):
            raise UsageError(f"the learners are {' and '.join(LEARNERS)}, not {self.learner!r}")
        highest = 2 if self.system == "rule-parts" else 3
        ranges = {"epochs": (1, 10_000), "order": (1, highest), "prune": (0, 1), "seed": (0, 2**63)}
        for name, (low, high) in ranges.items():
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                raise UsageError(f"{name} goes from {low} to {high:,}, not {value}")
