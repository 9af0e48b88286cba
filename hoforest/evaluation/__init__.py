"""Bracket scores, dependency accuracy and significance tests."""

from hoforest.evaluation.parseval import bracket_counts, evaluate
from hoforest.evaluation.scores import Evaluation, f1
from hoforest.evaluation.significance import paired_bootstrap, randomisation_test

__all__ = [
    "Evaluation",
    "bracket_counts",
    "evaluate",
    "f1",
    "paired_bootstrap",
    "randomisation_test",
]
