"""How a network's scores count beside the forest's; see _kernels/core/dense/network.pxi."""

from dataclasses import dataclass

from hoforest._kernels.structs import dtype_of

# The inputs of the logistic regression that gives a bracket or a tag its probability.
PREDICTORS: tuple[str, ...] = dtype_of("Observation")["predictors"].names or ()


@dataclass(frozen=True)
class Interpolation:
    """`brackets` and `tags` have a weight for each of the `PREDICTORS`."""

    brackets: tuple[float, ...] = (0.4, 0.4, 0.0, 0.0, -1.5, 0.0, 0.0)
    tags: tuple[float, ...] = (0.5, 0.5, 0.0, 0.0, 0.0, 0.0, 0.0)
    threshold: float = 0.45
    dependencies: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0)
    least: float = 0.02
    negligible: float = 0.00025
    margin: float = 0.5
    beam: int = 3
    calibration: tuple[float, ...] = tuple(knot / 10 for knot in range(11))


# Without lists a tree scores log odds, and so the margin is wider.
FOR_PARSING = Interpolation(
    (0.65, 0, 0, 0, 0, -0.25, 0), (0.8, 0, 0, 0, 0, -0.15, 0), threshold=0.42, margin=2.5
)
