"""The rates of `decode_all` with a host's scores on one thread and two, and of the spaCy component
beside `hoforest parse`. Each is the best of several runs, by the clock unless --cpu is given."""

import argparse
import tempfile
import time
from collections import deque
from collections.abc import Callable
from itertools import islice
from pathlib import Path

import numpy as np

import hoforest
from hoforest.cli import main as command
from hoforest.forest import record_of
from hoforest.forest.network_scores import network_scores_of

_SENTENCES_IN_A_DOC = 10


def seconds(work: Callable[[], object], args: argparse.Namespace) -> float:
    clock = time.process_time if args.cpu else time.perf_counter
    start = clock()
    work()
    return clock() - start


def scores_of(forest: hoforest.Forest, network: hoforest.Model) -> hoforest.Scores:
    """A model's encoder stands in for the host's network. Its parse gives the arcs."""
    labels, tags, n = ["", *network.labels], network.tags, len(forest.words)
    spans, by_word = np.zeros((n + 1, n + 1, len(labels))), np.zeros((n, len(tags)))
    for each in network_scores_of(record_of(forest), network).constituents:
        if each.copy == 0 and each.label in labels:
            spans[each.start, each.end, labels.index(each.label)] = each.by_network
        elif each.copy < 0 and each.label in tags:
            by_word[each.start, tags.index(each.label)] = each.by_network
    spans[..., 0] = np.maximum(1 - spans.sum(axis=2), 0)
    arcs = np.zeros((n + 2, n + 2), np.float32)
    for arc in hoforest.Parser(network).parse(forest.words).dependencies():
        arcs[arc.head + 1, arc.modifier + 1] = 1
    spans, by_word = (np.log(table + 1e-6).astype(np.float32) for table in (spans, by_word))
    return hoforest.Scores(spans=spans, labels=labels, tag_scores=by_word, tags=tags, arcs=arcs)


def scored(args: argparse.Namespace) -> None:
    network, decoder = hoforest.Model.load(args.network), hoforest.Decoder(args.model)
    forests = islice(filter(None, hoforest.read_forests(*args.lists)), 1000)
    pairs = [(forest, scores_of(forest, network)) for forest in forests] * 5

    def run(threads: int) -> float:
        return seconds(lambda: deque(decoder.decode_all(pairs, threads=threads), 0), args)

    one, two = np.min([(run(1), run(2)) for _ in range(args.runs)], axis=0)
    print(f"one thread: {len(pairs) / one:,.0f} sentences a second")
    print(f"two threads: {len(pairs) / two:,.0f}, which is {one / two:.2f} times that")


def component(args: argparse.Namespace) -> None:
    import spacy

    import hoforest.spacy_component.factory  # noqa: F401  (a checkout has no entry point)

    nlp = spacy.blank("en")
    nlp.add_pipe("hoforest", config={"model": args.model, "threads": 1})
    sentences = [x for line in args.text.read_text("utf-8").split("\n") if (x := line.split())]

    def by_spacy() -> float:
        docs = []
        for at in range(0, len(sentences), _SENTENCES_IN_A_DOC):
            some = sentences[at : at + _SENTENCES_IN_A_DOC]
            starts = [place == 0 for words in some for place in range(len(words))]
            docs.append(
                spacy.tokens.Doc(nlp.vocab, [w for x in some for w in x], sent_starts=starts)
            )
        return seconds(lambda: deque(nlp.pipe(docs), 0), args)

    with tempfile.TemporaryDirectory() as folder:
        flags = ["--model", args.model, "--threads", "1", "-o", f"{folder}/trees"]

        def by_command() -> float:
            return seconds(lambda: command(["parse", str(args.text), *flags]), args)

        own, theirs = np.min([(by_command(), by_spacy()) for _ in range(args.runs)], axis=0)
    print(f"parse: {len(sentences) / own:,.0f} sentences a second")
    print(f"the component: {len(sentences) / theirs:,.0f}, which is {own / theirs:.2f} of that")


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--cpu", action="store_true", help="go by CPU time")
    options.add_argument("--runs", type=int, default=5)
    commands = options.add_subparsers(required=True)
    first = commands.add_parser("scores")
    first.add_argument("lists", nargs="+")
    first.add_argument("--network", required=True, help="a model with an encoder")
    first.add_argument("--model", type=hoforest.Model.load, help="to decode with")
    first.set_defaults(run=scored)
    second = commands.add_parser("spacy")
    second.add_argument("text", type=Path, help="tokenised, one sentence a line")
    second.add_argument("--model", required=True)
    second.set_defaults(run=component)
    args = options.parse_args()
    args.run(args)


if __name__ == "__main__":
    main()
