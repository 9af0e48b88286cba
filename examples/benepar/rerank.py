"""Rerank benepar's charts, and measure the F1 and the time that this adds.

FOLDER has train.gold, dev.gold and test.gold, none of which the parser was trained on.
"""

import argparse
import subprocess
import sys
import time
from collections.abc import Iterable
from pathlib import Path

import benepar
import torch

import hoforest

AT_A_TIME = 256  # sentences; the two ways take turns, so that both meet the same machine


def command(*words: object) -> None:
    subprocess.run([sys.executable, "-m", "hoforest", *map(str, words)], check=True)


def sentences_of(gold: Path) -> list[benepar.InputSentence]:
    with open(gold, encoding="utf-8", newline="\n") as lines:
        trees = map(hoforest.Tree.from_string, lines)
        return [benepar.InputSentence(escaped_words=tree.words()) for tree in trees]


def write_lines(path: Path, lines: Iterable[str]) -> None:
    path.write_text("".join(f"{line}\n" for line in lines), "utf-8")


class Clock:
    """Adds up the time that a function takes."""

    def __init__(self, function: object) -> None:
        self.seconds, self._function = 0.0, function

    def __call__(self, *arguments: object, **options: object) -> object:
        start = time.process_time()
        result = self._function(*arguments, **options)
        self.seconds += time.process_time() - start
        return result


def main(parser_file: Path, folder: Path, work: Path) -> None:
    work.mkdir(exist_ok=True)
    parser = benepar.Parser(str(parser_file), batch_size=32)
    for split in "train", "dev":
        if not (path := work / f"{split}.hff").exists():
            forests = hoforest.benepar_forests(parser, sentences_of(folder / f"{split}.gold"))
            hoforest.write_forests(path, forests)
    held_out = "--dev", work / "dev.hff", "--dev-gold", folder / "dev.gold"
    command(
        "train",
        work / "train.hff",
        "--gold",
        folder / "train.gold",
        *held_out,
        "-o",
        work / "m.hfm",
    )
    decoder = hoforest.Decoder(hoforest.Model.load(work / "m.hfm"))

    alone = Clock(lambda some: [tree.pformat(10**6) for tree in parser.parse_sents(some)])
    reranked = Clock(
        lambda some: [str(decoder.decode(f)) for f in hoforest.benepar_forests(parser, some)]
    )
    network = parser._parser
    steps = {name: Clock(getattr(network, name)) for name in ("encode", "pad_encoded", "forward")}
    sentences = sentences_of(folder / "test.gold")
    # Sentences of like length spare benepar's own batches their padding.
    order = sorted(range(len(sentences)), key=lambda n: len(sentences[n].escaped_words))
    trees: dict[str, dict[int, str]] = {"alone": {}, "reranked": {}}
    for first in range(0, len(order), AT_A_TIME):
        numbers = order[first : first + AT_A_TIME]
        some = [sentences[number] for number in numbers]
        trees["alone"].update(zip(numbers, alone(some), strict=True))
        vars(network).update(steps)
        trees["reranked"].update(zip(numbers, reranked(some), strict=True))
        for name in steps:
            delattr(network, name)
    for name, found in trees.items():
        write_lines(work / f"test.{name}", map(found.get, range(len(sentences))))
    command("compare", folder / "test.gold", work / "test.alone", work / "test.reranked")

    ours = reranked.seconds - sum(step.seconds for step in steps.values())
    for what, seconds in [
        ("benepar alone", alone.seconds),
        ("benepar's network, and then hoforest", reranked.seconds),
        ("Of that, hoforest", ours),
    ]:
        each = 1000 * seconds / len(sentences)
        print(f"{what} takes {each:.2f} ms for a sentence: {seconds / alone.seconds:.1%}")


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("parser_file", type=Path, help="what train_parser.py saved")
    options.add_argument("folder", type=Path)
    options.add_argument(
        "work", type=Path, help="a folder for the forests, the model and the trees"
    )
    torch.set_num_threads(1)
    main(**vars(options.parse_args()))
