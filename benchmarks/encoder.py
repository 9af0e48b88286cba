"""Measure models that were trained with --encoder on a folder of lists and gold trees.

python benchmarks/encoder.py FOLDER small.hfm            # test accuracy of each order, and --sure
python benchmarks/encoder.py FOLDER small.hfm --speed --peers PEERS

The network does not depend on --order, so it is tuned on dev again for each order, which gives
the models that `train --order` would. --speed needs what speed.py needs.
"""

import argparse
import sys
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from accuracy import PARSERS, calibration_error, lists, pairs
from speed import HOFOREST, Command, medians, peer_rate, unpack

import hoforest
from hoforest.encoder.archive import Archive, Vectors
from hoforest.encoder.interpolation import Interpolation
from hoforest.encoder.runner import Runner
from hoforest.evaluation import Evaluation, evaluate, randomisation_test
from hoforest.formats.inputs import Inputs
from hoforest.model import compiled, with_encoder
from hoforest.training.encoded.tuning import ORDERS, tuned, with_order
from hoforest.training.examples import Examples

SURE = (0.95, 0.9, 0.85)
TIMES = 3


def counts(result: Evaluation) -> list[np.ndarray]:
    """F1, exact match and dependency accuracy, each as the three counts of an F1."""
    rows = result.rows
    exact = (rows["matched"] == rows["gold"]) & (rows["matched"] == rows["test"])
    return [
        result.counts,
        np.stack([exact, np.ones_like(exact), np.ones_like(exact)], axis=1),
        np.stack([rows["heads"], rows["words"], rows["words"]], axis=1),
    ]


def report_accuracy(folder: Path, path: Path, threads: int) -> None:
    model = hoforest.Model.load(path)
    archive = Archive.unpacked(compiled(model).encoder)
    forests, gold = map(list, zip(*pairs(folder, "test", PARSERS), strict=True))
    with Inputs(lists(folder, "dev", PARSERS), folder / "dev.gold") as inputs:
        dev = Examples(inputs, model, threads, "Reading dev data")

    def row(
        name: str, decoder: hoforest.Decoder | hoforest.Parser, base: Evaluation | None = None
    ) -> tuple[Evaluation, list[hoforest.Parse]]:
        if isinstance(decoder, hoforest.Parser):
            words = (" ".join(hoforest.Tree.from_string(str(tree)).words()) for tree in gold)
            parses = list(decoder.parse_all(words, threads=threads))
        else:
            parses = list(decoder.decode_all(forests, threads=threads))
        result = evaluate(gold, [str(parse) for parse in parses], gold_punctuation=True)
        found = result.summary()
        figures = [
            f"{found.f1:.2f}",
            f"{found.complete_match:.1f}",
            f"{found.dependency_accuracy:.2f}",
        ]
        if base is not None:
            tests = map(randomisation_test, counts(base), counts(result))
            figures = [f"{each} (p = {p:.2g})" for each, p in zip(figures, tests, strict=True)]
        print(
            f"| {name} | {' | '.join(figures)} | {calibration_error(parses, gold):.3f} |",
            flush=True,
        )
        return result, parses

    runner = Runner(archive)
    remembered = cache(lambda words: runner(list(words)))

    def run(words: list[str]) -> Vectors:
        return remembered(tuple(words))

    def decoder(interpolation: Interpolation, sure: float | None = None) -> hoforest.Decoder:
        """All share one pass of the network."""
        trial = with_encoder(model, b"\0")
        replace(archive, with_lists=interpolation).attach(compiled(trial), run)
        return hoforest.Decoder(trial, sure=sure)

    print(f"{path.name}. Each order is tested against the row above, and the last against order 0.")
    print("| | F1 | Exact match | Dependencies | Calibration error |\n|---|--:|--:|--:|--:|")
    row("The network alone", hoforest.Parser(model))
    before, hashed = row("The hashed features alone", decoder(archive.with_lists, 0))
    by_order = []
    for order in range(len(ORDERS) - 1):
        usual = with_order(archive, order)
        before, _ = row(
            f"Order {order}", decoder(tuned(model, usual, run, dev, threads)[0]), before
        )
        by_order.append(before)
    row("Order 3", decoder(archive.with_lists), before)
    row("Order 3, against order 0", decoder(archive.with_lists), by_order[0])
    sizes = np.array([len(parse.tree.words()) for parse in hashed])
    for sure in SURE:
        share = sizes[[parse.confidence < sure for parse in hashed]].sum() / sizes.sum()
        row(f"`--sure {sure}`: {share:.0%} of the words", decoder(archive.with_lists, sure))


def report_speed(folder: Path, paths: list[Path], peers: Path, rounds: int) -> None:
    rate = peer_rate(lists(folder, "test", PARSERS)[0], peers, 500)
    print(f"The peer reranks {rate:.1f} sentences a second.")
    print("| Model | Sentences a second | To the peer | MB | MB on a third of the input |")
    print("|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        once, longer = (
            [unpack(folder, f"test.{p}", scratch, n) for p in PARSERS] for n in (1, TIMES)
        )
        for path in paths:
            commands: dict[str, Command] = {
                size: [*HOFOREST, "rerank", *inputs, "--model", path, "--threads", 1]
                for size, inputs in {"once": once, "longer": longer}.items()
            }
            found = medians(commands, rounds, scratch)
            trees = (scratch / "longer.out").read_bytes()
            if trees != (scratch / "once.out").read_bytes() * TIMES:
                sys.exit("a sentence's tree depends on its place in the input")
            ours = trees.count(b"\n") / found["longer"].seconds
            memory = f"{found['longer'].megabytes:.0f} | {found['once'].megabytes:.0f}"
            print(f"| {path.name} | {ours:,.0f} | {ours / rate:.1f} | {memory} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("models", type=Path, nargs="+", help="trained at order 3, with --dev")
    parser.add_argument("--speed", action="store_true")
    parser.add_argument("--threads", type=int, default=1, help="for accuracy")
    parser.add_argument("--rounds", type=int, default=3, help="of each rerank command")
    parser.add_argument("--peers", type=Path, help="for --speed: the folder of the peers' models")
    args = parser.parse_args()
    if args.speed and not args.peers:
        parser.error("--speed needs --peers")
    if args.speed:
        report_speed(args.folder, args.models, args.peers, args.rounds)
    for path in () if args.speed else args.models:
        report_accuracy(args.folder, path, args.threads)


if __name__ == "__main__":
    main()
