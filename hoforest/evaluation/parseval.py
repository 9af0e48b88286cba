"""Scoring one set of trees against the gold."""

from dataclasses import replace
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from hoforest._kernels.parseval import COLUMNS, Scorer
from hoforest.errors import InputError
from hoforest.evaluation.corpus import Corpus, Trees, in_step, read_gold, read_test
from hoforest.evaluation.mismatches import Mismatches
from hoforest.evaluation.parameters import BUILT_IN_PARAMETERS, Parameters, read_parameters
from hoforest.evaluation.scores import ERROR, SKIPPED, Evaluation
from hoforest.files.streams import Path, check_standard_input
from hoforest.formats.head_tables import head_table
from hoforest.runtime.progress import counted, progress
from hoforest.trees.heads import HeadTable, built_in_head_table, guess_head_table

_ROW = np.dtype([(name, np.intc) for name in COLUMNS])
_GUESS_FROM = 500  # gold trees
_PROGRESS_STEP = 10_000
_FEW = 10  # mismatched sentences, which can be most of a tiny file by chance


def evaluate(
    gold: Trees,
    test: Trees,
    parameters: Parameters | Path = "english",
    *,
    gold_punctuation: bool = False,
    literal: bool = False,
    heads: HeadTable | Path | None = None,
    encoding: str | None = None,
) -> Evaluation:
    """Score `test` against `gold`. Each is a path, or a sequence of trees or of their strings.

    By default, as in EVALB, sentences that have no parse or do not align are left out. With
    `gold_punctuation`, the gold's tags say what is punctuation, and every sentence counts.
    With `literal`, no spelling of a tree is taken for another (docs/evaluation.md lists them).
    The head table for dependency accuracy is picked by the gold's labels unless one is given.

    >>> gold = ["(S (NP (NNS Dogs)) (VP (VBP chase) (NP (NNS cats))))"]
    >>> test = ["(S (NP (NNS Dogs)) (VP (VBP chase) (NNS cats)))"]
    >>> summary = evaluate(gold, test).summary()
    >>> summary.precision, summary.recall, summary.dependency_accuracy
    (100.0, 75.0, 100.0)
    """
    check_standard_input(gold, test, parameters, heads)
    settings = parameters if isinstance(parameters, Parameters) else read_parameters(parameters)
    settings = replace(settings, literal=literal)
    golds, tests = in_step(read_gold(gold, encoding), read_test(test, encoding))
    if heads is None:
        heads = _guess_heads(golds, settings)
    elif not isinstance(heads, HeadTable):
        heads = head_table(heads)
    scorer = Scorer(settings, heads.compiled, gold_punctuation)
    mismatches = Mismatches(golds, tests, scorer)
    details = []
    shared = min(len(golds.blocks), len(tests.blocks))
    with progress("Scoring", shared) as advance:
        for index in range(shared):
            golds.feed(index, scorer.read_gold)
            tests.feed(index, scorer.read_test)
            differs = scorer.score()
            if settings.debug:
                details.append(scorer.details())
            if differs:
                mismatches.add(index)
            if (index + 1) % _PROGRESS_STEP == 0:
                advance(_PROGRESS_STEP)

    result = Evaluation(
        np.frombuffer(scorer.rows, _ROW),
        settings,
        gold_punctuation,
        heads.name,
        [],
        details,
        scorer.by_label(),
    )
    _check(result, golds, tests, mismatches)
    result.warnings.extend(_warnings(result, mismatches))
    if scorer.merged and not gold_punctuation and parameters not in BUILT_IN_PARAMETERS:
        result.warnings.append(
            f"{scorer.merged:,} brackets that only a trace set apart from their child were not"
            " counted; EVALB counts them, and so does --literal"
        )
    return result


def bracket_counts(gold: Trees, test: Trees, parameters: Path = "english") -> NDArray[np.int64]:
    """Matched, gold and test brackets, a row for each sentence, with the gold's punctuation.

    >>> bracket_counts(["(S (NP (NNS Dogs)) (VP (VBP bark)))"], ["(())"]).tolist()
    [[0, 3, 0]]
    """
    return evaluate(gold, test, parameters, gold_punctuation=True, heads="generic").counts


def _guess_heads(gold: Corpus, settings: Parameters) -> HeadTable:
    reader = Scorer(settings, built_in_head_table("generic").compiled, False)
    sample = range(min(len(gold.blocks), _GUESS_FROM))
    return guess_head_table(chain.from_iterable(gold.feed(i, reader.label_names) for i in sample))


def _check(result: Evaluation, gold: Corpus, test: Corpus, mismatches: Mismatches) -> None:
    """Refuse to give a score that would mean nothing."""
    total, differing = len(result.rows), mismatches.sentences
    if len(gold.blocks) != len(test.blocks):
        cause = f"{test.name} has {len(test.blocks):,} sentences and {gold.name} has "
        cause += f"{len(gold.blocks):,}"
        if differing:
            raise mismatches.error(cause, differing[0])
        longer = gold if len(gold.blocks) > total else test
        raise InputError(f"{cause}; this one has no counterpart", *longer.place(total))
    errors = np.flatnonzero(result.rows["status"] == ERROR).tolist()
    limit = result.parameters.max_errors
    if len(errors) > limit + 1 and not result.gold_punctuation:  # EVALB lets one more pass too
        raise InputError(
            f"{len(errors):,} error sentences, the first of them here, are over MAX_ERROR {limit};"
            " raise it, or score every sentence with --gold-punctuation",
            *test.place(errors[0]),
        )
    if len(differing) > max(total / 2, _FEW):
        cause = f"these are not the gold's sentences ({len(differing):,} of {total:,} differ)"
        raise mismatches.error(cause, differing[0])


def _warnings(result: Evaluation, mismatches: Mismatches) -> list[str]:
    warnings = []
    if mismatches.sentences:
        cause = f"words differ in {counted(len(mismatches.sentences), 'sentence')}"
        warnings.append(str(mismatches.error(cause, mismatches.sentences[0])))
    status = result.rows["status"]
    errors, skipped = int((status == ERROR).sum()), int((status == SKIPPED).sum())
    if errors or skipped:
        reworded = int((status[mismatches.sentences] == ERROR).sum())
        reasons = {
            "with no parse": skipped,
            "with other words than the gold": reworded,
            "whose tags make other words punctuation than the gold's do": errors - reworded,
        }
        which = ", ".join(f"{count:,} {reason}" for reason, count in reasons.items() if count)
        share = f"{errors + skipped:,} of {len(status):,} sentences"
        warnings.append(
            f"{share} count as wholly wrong: {which}"
            if result.gold_punctuation
            else f"{share} were left out of the score: {which}. --gold-punctuation scores them all"
        )
    if result.head_table == "ctb" and "PU" not in result.parameters.deleted_labels:
        warnings.append("words tagged PU were scored; -p chinese takes them as punctuation")
    return warnings
