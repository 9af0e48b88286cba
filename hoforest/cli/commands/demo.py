"""Train, rerank and score a small bundled sample, and show a sentence that the forest repaired.

A bundled network also reranks and parses it. It takes a few seconds and writes no files.
"""

import argparse
from importlib.resources import files

from hoforest.decoder import Decoder
from hoforest.decoder.parser import Parser
from hoforest.evaluation import bracket_counts, f1
from hoforest.explanation import wording
from hoforest.explanation.showcase import PARSERS, best_repair, first_tree, sample
from hoforest.explanation.terminal import Screen
from hoforest.files.output import open_output
from hoforest.model import Model
from hoforest.training.api import train

EXAMPLE = "hoforest demo"


def configure(parser: argparse.ArgumentParser) -> None:
    """It has no options."""


def run(args: argparse.Namespace) -> None:
    training, dev, test = map(sample, ("train", "dev", "test"))
    model = train(training, dev=dev, threads=1)
    forests, gold = zip(*test, strict=True)
    runs = {
        f"{name} parser": [first_tree(forest, source) for forest in forests]
        for source, name in enumerate(PARSERS)
    }
    for name, decoder in ("hoforest, no model", Decoder()), ("hoforest, trained", Decoder(model)):
        runs[name] = [str(decoder.decode(forest)) for forest in forests]
    network = Model(files("hoforest.sample").joinpath("tiny.hfm").read_bytes())
    runs["hoforest, bundled network"] = [*map(str, map(Decoder(network).decode, forests))]
    parses = map(Parser(network).parse, (forest.words for forest in forests))
    runs["that network with no lists"] = [*map(str, parses)]
    runs["best trees of the forests"] = [str(forest.oracle(tree)) for forest, tree in test]

    screen = Screen()
    screen.line(
        f"Trained on two parsers' N-best lists for {len(training)} sentences, "
        f"and reranked {len(test)} others."
    )
    screen.line(
        "The sample is tiny and its gold is model-labelled, so this is no benchmark.", "soft"
    )
    screen.line()
    rows = [(name, f"{f1(bracket_counts(gold, trees)):.2f}") for name, trees in runs.items()]
    screen.table(wording.Table(["Trees", "Bracket F1"], "lr", rows))
    if found := best_repair(test, model):
        screen.line()
        screen.line(f"Sentence {found.sentence.number}: {' '.join(found.words)}", "bold")
        screen.line(f"{wording.verdict(found)} Square brackets mark what changed.")
        screen.trees(wording.captioned(found, found.drawn())[:2])
    screen.line()
    screen.line(f"The sample is in {files('hoforest.sample')}", "soft")
    screen.line(
        "Next: hoforest rerank --help, hoforest train --help, hoforest explain --help", "soft"
    )
    with open_output(None) as out:
        out.write(bytes(screen))
