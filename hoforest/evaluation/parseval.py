"""Scoring one set of trees against the gold."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from hoforest._kernels.parseval import COLUMNS, Scorer
from hoforest._kernels.text import parse_trees
from hoforest.errors import InputError
from hoforest.evaluation.checks import check, warnings_about
from hoforest.evaluation.corpus import Corpus, Trees, in_step, read_gold, read_test
from hoforest.evaluation.departures import departure
from hoforest.evaluation.mismatches import Mismatches
from hoforest.evaluation.parameters import BUILT_IN_PARAMETERS, Parameters, read_parameters
from hoforest.evaluation.scores import Evaluation
from hoforest.files.streams import Path, check_standard_input
from hoforest.formats.blocks import ReadOptions
from hoforest.formats.head_tables import head_table
from hoforest.runtime.progress import progress
from hoforest.trees.cleaning import clean, function_tags_of
from hoforest.trees.head_coverage import head_warning
from hoforest.trees.heads import HeadTable, built_in_head_table, guess_head_table
from hoforest.trees.tree import Tree

_ROW = np.dtype([(name, np.intc) for name in COLUMNS])
_GUESS_FROM = 500  # gold trees
_FEATURES = re.compile(rb"\([^\s()]+##")
_PHRASE = re.compile(rb"\(([^\s()]+)\s*(?=\()")
_UNLABELLED = {"unlabelled", "unlabelled-phrases"}
_PROGRESS_STEP = 10_000


def evaluate(
    gold: Trees,
    test: Trees,
    parameters: Parameters | Path = "english",
    *,
    gold_punctuation: bool = False,
    literal: bool = False,
    spmrl: bool = False,
    spans: bool = False,
    heads: HeadTable | Path | None = None,
    encoding: str | None = None,
    dialect: str | None = None,
) -> Evaluation:
    """Score `test` against `gold`. Each is a path, or a sequence of trees or of their strings.

    By default, as in EVALB, sentences that have no parse or do not align are left out. With
    `gold_punctuation`, the gold's tags say what is punctuation, and every sentence counts.
    With `literal`, no spelling of a tree is taken for another (docs/evaluation.md lists them).
    With `spmrl`, the figures are those of EVALB_SPMRL. With `spans`, brackets count as distinct
    unlabelled spans, without single words and whole sentences, as in unsupervised parsing.
    With settings of your own, a warning says so if EVALB's figures would be others.
    The head table for dependency accuracy is picked by the gold's labels unless one is given.
    `encoding` and `dialect` are those of the files, where they should not be guessed.

    >>> gold = ["(S (NP (NNS Dogs)) (VP (VBP chase) (NP (NNS cats))))"]
    >>> test = ["(S (NP (NNS Dogs)) (VP (VBP chase) (NNS cats)))"]
    >>> summary = evaluate(gold, test).summary()
    >>> summary.precision, summary.recall, summary.dependency_accuracy
    (100.0, 75.0, 100.0)
    """
    check_standard_input(gold, test, parameters, heads)
    settings = parameters if isinstance(parameters, Parameters) else read_parameters(parameters)
    reading = ReadOptions(encoding=encoding, dialect=dialect)
    return score(
        read_gold(gold, reading),
        read_test(test, reading),
        with_rules(settings, literal=literal, spmrl=spmrl, spans=spans),
        heads,
        gold_punctuation=gold_punctuation,
        beside_evalb=not gold_punctuation and parameters not in BUILT_IN_PARAMETERS,
        check_heads=heads is not None,
    )


def with_rules(settings: Parameters, *, literal: bool, spmrl: bool, spans: bool) -> Parameters:
    """The settings with the rules that no parameter file can ask for."""
    spmrl = spmrl or settings.spmrl
    return replace(settings, literal=literal or spmrl, spmrl=spmrl, spans=spans)


def score(
    gold: Corpus,
    test: Corpus,
    settings: Parameters,
    heads: HeadTable | Path | None,
    *,
    gold_punctuation: bool,
    beside_evalb: bool,
    dependencies: bool = True,
    check_heads: bool = False,
) -> Evaluation:
    """`evaluate` on trees that have been read.

    With `beside_evalb`, a warning says so if EVALB's figures are others. Without `dependencies`,
    no heads are found, and the dependency accuracy means nothing. With `check_heads`, a warning
    says so if the head table does not fit the gold.
    """
    gold, test = in_step(gold, test)
    if gold_punctuation:
        gold.require_balance()  # nothing says how many brackets a broken tree should count for
    broken = _broken_sentences(gold, test)
    evalb = settings.as_in_evalb()
    rules_are_named = settings.built_in or settings.literal or gold_punctuation
    if not rules_are_named and _have_features(gold, test):
        settings = replace(settings, literal=True, spmrl=True)
    if heads is None:
        heads = _guess_heads(gold, settings)
    elif not isinstance(heads, HeadTable):
        heads = head_table(heads)
    shadow = None
    if beside_evalb and (gold_punctuation or evalb != settings):
        shadow = Scorer(evalb, heads.compiled, False, False)
    scorer = Scorer(settings, heads.compiled, gold_punctuation, dependencies, shadow)
    mismatches = Mismatches(gold, test, scorer)
    details = []
    shared = min(len(gold.blocks), len(test.blocks))
    with progress("Scoring", shared) as advance:
        for index in range(shared):
            gold.feed(index, scorer.read_gold)
            test.feed(index, scorer.read_test)
            differs = scorer.score(index in broken)
            if settings.debug:
                details.append(scorer.details())
            if differs:
                mismatches.add(index)
            if (index + 1) % _PROGRESS_STEP == 0:
                advance(_PROGRESS_STEP)

    rows = np.frombuffer(scorer.rows, _ROW)
    result = Evaluation(
        rows, settings, gold_punctuation, heads.name, [], details, scorer.by_label()
    )
    check(result, gold, test, mismatches)
    result.warnings.extend(warnings_about(result, mismatches, broken))
    if check_heads and (warning := head_warning(heads, _first_trees(gold))):
        result.warnings.append(warning)
    for corpus in gold, test:
        if settings.labelled and not settings.spans and corpus.dialects & _UNLABELLED:
            result.warnings.append(f"{corpus.name} has no labels; --spans scores such trees")
    if settings.function_tags:
        for corpus in gold, test:
            if not _has_function_tags(corpus):
                result.warnings.append(f"{corpus.name} seems to have no function tags")
    theirs = result
    if shadow:
        theirs = Evaluation(np.frombuffer(shadow.rows, _ROW), evalb, False, heads.name, [], [], {})
    if beside_evalb and (line := departure(result, theirs, scorer, gold, test)):
        result.warnings.append(line)
    return result


def bracket_counts(gold: Trees, test: Trees, parameters: Path = "english") -> NDArray[np.int64]:
    """Matched, gold and test brackets, a row for each sentence, with the gold's punctuation.

    >>> bracket_counts(["(S (NP (NNS Dogs)) (VP (VBP bark)))"], ["(())"]).tolist()
    [[0, 3, 0]]
    """
    check_standard_input(gold, test, parameters)
    golds, tests = in_step(read_gold(gold), read_test(test))
    tests.require_balance()  # there is no warning here to tell of it
    settings = with_rules(read_parameters(parameters), literal=False, spmrl=False, spans=False)
    return score(
        golds, tests, settings, "generic", gold_punctuation=True, beside_evalb=False
    ).counts


def _broken_sentences(gold: Corpus, test: Corpus) -> dict[int, InputError]:
    """The fault of each sentence that has an unbalanced line in either file."""
    return {
        index: corpus.unbalanced[line]
        for corpus in (test, gold)
        if corpus.unbalanced
        for index, line in enumerate(corpus.lines)
        if line in corpus.unbalanced
    }


def _have_features(*corpora: Corpus) -> bool:
    """Whether labels carry SPMRL's ##features##, so that a parameter file is EVALB_SPMRL's."""
    sample = (block for corpus in corpora for block in corpus.blocks[:_GUESS_FROM])
    return any(b"##" in block and _FEATURES.search(block) for block in sample)


def _has_function_tags(corpus: Corpus) -> bool:
    labels = {label for block in corpus.blocks[:_GUESS_FROM] for label in _PHRASE.findall(block)}
    return any(function_tags_of(label.decode(errors="replace")) for label in labels)


def _guess_heads(gold: Corpus, settings: Parameters) -> HeadTable:
    reader = Scorer(settings, built_in_head_table("generic").compiled, False)
    sample = range(min(len(gold.blocks), _GUESS_FROM))
    return guess_head_table(chain.from_iterable(gold.feed(i, reader.label_names) for i in sample))


def _first_trees(gold: Corpus) -> Iterator[Tree]:
    for block in gold.blocks[:_GUESS_FROM]:
        yield from (clean(tree) for tree, _ in parse_trees(block, Tree)[:1])
