from itertools import product

import numpy as np
import pytest

from hoforest.errors import InputError, UsageError
from hoforest.evaluation import f1, paired_bootstrap, randomisation_test

A = np.array([[3, 5, 4], [7, 9, 9], [0, 4, 0], [2, 2, 2], [4, 6, 7]])
B = np.array([[5, 5, 5], [6, 9, 8], [3, 4, 4], [2, 2, 2], [6, 6, 6]])
OBSERVED = f1(B) - f1(A)


def test_randomisation_approaches_the_exact_test():
    swaps = [np.array(swap)[:, None] for swap in product([False, True], repeat=len(A))]
    gaps = np.array([f1(np.where(swap, A, B)) - f1(np.where(swap, B, A)) for swap in swaps])
    exact = np.mean(abs(gaps) >= OBSERVED - 1e-9)
    assert randomisation_test(A, B, 100_000) == pytest.approx(exact, abs=0.005)


def test_the_bootstrap_approaches_all_resamples():
    draws = [list(draw) for draw in product(range(len(A)), repeat=len(A))]
    a, b = (np.array([f1(counts[draw]) for draw in draws]) for counts in (A, B))
    result = paired_bootstrap(A, B, 200_000, confidence=0.8)
    exact = np.mean(abs(b - a - OBSERVED) >= OBSERVED - 1e-9)
    assert result.p_value == pytest.approx(exact, abs=0.005)
    for interval, values in (result.a, a), (result.b, b), (result.difference, b - a):
        assert interval == pytest.approx(np.quantile(values, [0.1, 0.9]), abs=0.7)


def test_equal_systems_do_not_differ():
    assert randomisation_test(A, A) == 1
    result = paired_bootstrap(A, A)
    assert (result.p_value, result.difference) == (1, (0, 0))


@pytest.mark.parametrize("test", [paired_bootstrap, randomisation_test])
def test_the_seed_fixes_the_result(test):
    assert test(A, B, seed=1) == test(A, B, seed=1) != test(A, B, seed=2)


@pytest.mark.parametrize("test", [paired_bootstrap, randomisation_test])
def test_bad_arguments(test):
    with pytest.raises(InputError, match="equally long"):
        test(A, B[1:])
    with pytest.raises(UsageError, match="one sample"):
        test(A, B, samples=0)
