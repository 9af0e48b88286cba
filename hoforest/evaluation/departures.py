"""Saying when a figure is not the one that EVALB would print for the same trees and settings."""

from hoforest._kernels.parseval import Scorer
from hoforest.evaluation.corpus import Corpus
from hoforest.evaluation.report import figures
from hoforest.evaluation.scores import VALID, Evaluation
from hoforest.runtime.progress import counted

_F1 = "Bracketing FMeasure"
_SHOWN_LABELS = 2


def departure(
    ours: Evaluation, theirs: Evaluation, scorer: Scorer, gold: Corpus, test: Corpus
) -> str | None:
    """One line on how EVALB's summaries, `theirs`, differ from `ours`. None if they do not."""
    program = "EVALB_SPMRL" if theirs.parameters.spmrl else "EVALB"
    misreading = _misreading(scorer, gold, test)
    warning = misreading and f"{program} may print other figures, since it {misreading}"
    if theirs is not ours and (difference := _difference(ours, theirs)):
        line = f"would {difference}: {'; '.join(_causes(ours, theirs, scorer))}"
        own = ours.parameters
        if ours.gold_punctuation or own.spans or own.function_tags or own.unportable:
            return warning or f"{program} {line}"
        return f"--literal {line}. {warning}" if warning else f"{program} and --literal {line}"
    if not warning and theirs.parameters.spmrl and scorer.uneven:
        return (
            f"{program} would print the same F1, but other sentence counts: it takes"
            f" {counted(scorer.uneven, 'parse')} of the wrong length for a complete match"
        )
    return warning


def _misreading(scorer: Scorer, gold: Corpus, test: Corpus) -> str | None:
    """Why EVALB would not see the trees that were scored, so that its figures are unknown."""
    for corpus in gold, test:
        if corpus.dialects:
            return f"does not read the dialect of {corpus.name}"
    if scorer.illegible:
        index, in_test = scorer.illegible[0]
        file, line = (test if in_test else gold).place(index)
        return (
            f"cannot read {counted(len(scorer.illegible), 'sentence')}, the first at {file}:{line}:"
            " it needs each word as (TAG word), with no space or bracket, and limits a tree's size"
        )
    if (stray := _first_stray_line(gold, test)) is not None:
        places = " with ".join("{}:{}".format(*corpus.place(stray)) for corpus in (gold, test))
        return f"goes by lines, and would not pair {places}"
    return None


def _first_stray_line(gold: Corpus, test: Corpus) -> int | None:
    """The first sentence that has other lines in two files which so far had a tree a line."""
    if gold.lines == test.lines:
        return None
    for index, (one, other) in enumerate(zip(gold.lines, test.lines, strict=True)):
        for corpus in gold, test:
            block = corpus.blocks[index].strip()
            if b"\n" in block or block[:1] not in b"(" or corpus.files[index] != corpus.name:
                return None
        if one != other:
            return index
    return None


def _difference(ours: Evaluation, theirs: Evaluation) -> str | None:
    """F1 if that differs, and else the first figure that does."""
    if theirs.has_too_many_errors():
        return f"stop at MAX_ERROR {theirs.parameters.max_errors}, with no score"
    cutoff = theirs.parameters.cutoff
    same_rules = (cutoff, False) == (ours.parameters.cutoff, ours.gold_punctuation)
    if same_rules and ours.rows.tobytes() == theirs.rows.tobytes():
        return None
    if cutoff != ours.parameters.cutoff and _printed(ours) == _printed(theirs):
        return f"cut its second summary off at {cutoff} words"
    for scope, lengths in ("", ()), (f" for len<={cutoff}", (0, cutoff)):
        here, there = _printed(ours, *lengths), _printed(theirs, *lengths)
        for name in (_F1, *here):
            if here[name] != there[name]:
                title = "F1" if name == _F1 else f'"{" ".join(name.split())}"'
                return f"print {title} {there[name]}{scope}, not {here[name]}"
    return None


def _printed(result: Evaluation, *lengths: int) -> dict[str, str]:
    return {name: text.strip() for name, text in figures(result.summary(*lengths)).items()}


def _causes(ours: Evaluation, theirs: Evaluation, scorer: Scorer) -> list[str]:
    settings, causes = ours.parameters, []
    if ours.gold_punctuation:
        left_out = int((theirs.rows["status"] != VALID).sum())
        causes.append(
            f"it leaves out {counted(left_out, 'sentence')}"
            if left_out
            else "it has no --gold-punctuation"
        )
    if settings.spans:
        causes.append("it has no --spans")
    if settings.function_tags:
        causes.append("it has no --function-tags")
    if settings.unportable:
        causes.append(f"it does not understand {settings.unportable[0]}")
    if settings.spmrl != theirs.parameters.spmrl:
        causes.append("the labels have ## features, so they were scored as by EVALB_SPMRL")
    elif not (settings.unportable or settings.function_tags) and (labels := scorer.relabelled()):
        names = [label or "an unlabelled root" for label in labels[:_SHOWN_LABELS]]
        names += ["others"] * (len(labels) > _SHOWN_LABELS)
        causes.append(f"EVALB takes {' and '.join(names)} literally")
    if scorer.merged:
        brackets = counted(scorer.merged, "bracket")
        causes.append(f"EVALB counts {brackets} that only a trace sets apart from a child")
    if scorer.respelled:
        causes.append("EVALB tells escapes such as -LSB- from the characters that they stand for")
    return causes
