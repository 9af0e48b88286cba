"""How the cost of a sentence grows with the list, the beam, the sentence and the widest rule.

Each curve ends with its exponent: the slope, on log scales, between its last two points.
"""

import argparse
import math
import time
from collections.abc import Callable
from itertools import islice
from pathlib import Path

import hoforest
from hoforest.runtime.extras import import_extra

SENTENCES = 40
Curve = dict[int, float]


def seconds_each(decoder: hoforest.Decoder, lists: list[bytes]) -> float:
    """From text to tree; the least CPU time of three passes."""
    passes = []
    for _ in range(3):
        start = time.process_time()
        for text in lists:
            decoder.decode(hoforest.Forest.from_nbest(text))
        passes.append(time.process_time() - start)
    return min(passes) / len(lists)


def as_list(trees: list[str]) -> bytes:
    return "".join(f"{-math.log1p(rank)} {tree}\n" for rank, tree in enumerate(trees)).encode()


def joined(nbest: list[list[str]], words: int) -> bytes:
    """Sentences side by side under one phrase, until there are that many words."""
    taken, length = [], 0
    for trees in nbest:
        if length < words:
            taken.append([tree[tree.index(" ") : -1] for tree in trees[:50]])
            length += len(hoforest.Tree.from_string(trees[0]).words())
    rows = zip(*taken, strict=True)
    return as_list([f"(TOP (S {''.join(row)}))" for row in rows])


def flat(width: int) -> bytes:
    """Fifty trees of one rule, each with another tag on one word."""

    def tree(odd: int) -> str:
        leaves = (f"({'JJ' if i == odd else 'NN'} w{i})" for i in range(width))
        return f"(TOP (NP {' '.join(leaves)}))"

    return as_list([tree(rank * width // 50) for rank in range(50)])


def measure(data: Path) -> dict[str, dict[str, Curve]]:
    gold = (data / "dev.gold").read_bytes().decode().split("\n")
    pairs = list(zip(hoforest.read_forests(data / "dev.charniak.zst"), gold, strict=False))
    models = {
        system: hoforest.train(pairs, system=system, epochs=1)
        for system in ("default", "forest-rerank")
    }
    decoders = {"no model": hoforest.Decoder()} | {
        system: hoforest.Decoder(model) for system, model in models.items()
    }
    # The k best trees of two parsers' forests stand in for longer lists than the parsers gave.
    forests = hoforest.read_forests(data / "test.charniak.zst", data / "test.berkeley.zst")
    found = ([*map(str, hoforest.Decoder().kbest(forest, 1000))] for forest in forests)
    nbest = list(islice((trees for trees in found if len(trees) == 1000), 2 * SENTENCES))

    def lists_of(size: int) -> list[bytes]:
        return [as_list(trees[:size]) for trees in nbest[:SENTENCES]]

    def curves(sizes: tuple[int, ...], lists: Callable[[int], list[bytes]]) -> dict[str, Curve]:
        return {
            name: {size: seconds_each(decoder, lists(size)) for size in sizes}
            for name, decoder in decoders.items()
        }

    beams = {
        beam: seconds_each(hoforest.Decoder(models["forest-rerank"], beam=beam), lists_of(50))
        for beam in (1, 3, 10, 30, 100)
    }
    return {
        "Trees in the list": curves((10, 30, 100, 300, 1000), lists_of),
        "Beam": {"forest-rerank": beams},
        "Words": curves((50, 100, 200, 500, 1000), lambda words: [joined(nbest, words)] * 5),
        "Children in a rule": curves((50, 100, 200, 500, 1000), lambda width: [flat(width)] * 2),
    }


def plot(results: dict[str, dict[str, Curve]], path: Path) -> None:
    figure = import_extra("matplotlib.figure", "plot").Figure((11, 2.9), layout="constrained")
    colours = {"no model": "C0", "default": "C1", "forest-rerank": "C2"}
    for axes, (title, curves) in zip(figure.subplots(1, 4), results.items(), strict=True):
        for name, curve in curves.items():
            times = [1000 * seconds for seconds in curve.values()]
            axes.loglog(list(curve), times, "o-", color=colours[name], label=name)
        axes.set_xlabel(title)
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("ms a sentence")
    figure.axes[0].legend()
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a data folder, as in docs/results.md")
    parser.add_argument("--plot", type=Path)
    args = parser.parse_args()
    results = measure(args.data)
    print("| Growing | System | From | To | ms a sentence | Exponent |\n|---|---|--:|--:|---|--:|")
    for title, curves in results.items():
        for name, curve in curves.items():
            (first, least), *_, (near, less), (last, most) = curve.items()
            slope = math.log(most / less) / math.log(last / near)
            times = f"{1000 * least:.3g} to {1000 * most:.3g}"
            print(f"| {title} | {name} | {first} | {last:,} | {times} | {slope:.1f} |")
    if args.plot:
        plot(results, args.plot)


if __name__ == "__main__":
    main()
