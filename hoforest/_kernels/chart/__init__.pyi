import numpy as np
from numpy.typing import NDArray

def prune(
    scores: NDArray[np.floating],
    chains: NDArray[np.int32],
    empty: int,
    threshold: float,
    max_rules: int,
) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.int32], NDArray[np.float64]]: ...
