"""One sentence that is extreme in one way, and what each command spends on it.

python tests/support/extremes.py [--at-limits] [SHAPE ...]
"""

import argparse
import os
import random
import resource
import sys
import tempfile
from importlib.resources import files
from pathlib import Path

from hoforest.cli import main

LABELS = ("NP", "VP", "S", "PP")
SYSTEMS = ("default", "nbest-rerank", "forest-rerank", "early-update", "rule-parts")


class Drafter:
    """Draws the trees of one list: they share a skeleton, and each strays in a few places."""

    def __init__(self, number, choices, changes):
        self.shared, self.own = random.Random(0), random.Random(number)
        self.rate = changes / choices

    def strays(self):
        return self.own.random() < self.rate

    def pick(self, options):
        usual = self.shared.choice(options)
        return self.own.choice(options) if self.strays() else usual

    def leaf(self, position):
        return f"({self.pick(('NN', 'VB', 'JJ'))} w{chr(97 + position % 26)})"

    def balanced(self, begin, end):
        if end - begin == 1:
            return self.leaf(begin)
        middle = self.own.randrange(begin + 1, end) if self.strays() else (begin + end) // 2
        return f"({self.pick(LABELS)} {self.balanced(begin, middle)} {self.balanced(middle, end)})"

    def left(self, words):
        opening = "".join(f"({self.pick(LABELS)} " for _ in range(words - 1))
        return opening + self.leaf(0) + "".join(f" {self.leaf(i)})" for i in range(1, words))

    def right(self, words):
        opening = "".join(f"({self.pick(LABELS)} {self.leaf(i)} " for i in range(words - 1))
        return opening + self.leaf(words - 1) + ")" * (words - 1)

    def chain(self, depth):
        opening = "".join(f"({self.pick(LABELS)} " for _ in range(depth - 1))
        return f"{opening}{self.leaf(0)} {self.leaf(1)}{')' * (depth - 1)}"

    def flat(self, children):
        return f"(S {' '.join(f'(NP {self.leaf(i)})' for i in range(children))})"


# The size that must work, and the size beyond which input is refused.
SIZES = {
    "balanced": (1000, 5000),
    "left": (1000, 5000),
    "right": (1000, 5000),
    "candidates": (10_000, 100_000),
    "chain": (2000, 10_000),
    "flat": (500, 5000),
}


def extreme_tree(shape, size, number):
    if shape == "candidates":
        return f"(TOP {Drafter(number, 90, 4).balanced(0, 30)})"
    drafter = Drafter(number, size, 10)
    text = drafter.balanced(0, size) if shape == "balanced" else getattr(drafter, shape)(size)
    return f"(TOP {text})"


def write_extreme(folder, shape, size, trees=50):
    """The paths of a list for one sentence, and of its gold tree."""
    count = size if shape == "candidates" else trees
    lines = (f"{-10 - rank / count}\t{extreme_tree(shape, size, rank)}\n" for rank in range(count))
    paths = Path(folder, f"{shape}.list"), Path(folder, f"{shape}.gold")
    paths[0].write_text("".join(lines) + "\n")
    paths[1].write_text(extreme_tree(shape, size, -count) + "\n")
    return paths


def cost(*args):
    """Processor time and peak memory of a command in a child process, under a cap of 1 GB."""
    if (child := os.fork()) == 0:
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
        resource.setrlimit(resource.RLIMIT_CPU, (300, 300))
        sys.stdout = sys.stderr = open(os.devnull, "w")  # noqa: SIM115
        os._exit(main([*map(str, args), "--threads", "1"]))
    _, status, usage = os.wait4(child, 0)
    spent = f"{usage.ru_utime + usage.ru_stime:.1f} s, {usage.ru_maxrss >> 10} MB"
    return spent if status == 0 else f"fails after {spent}"


def print_costs(shapes, at_limits, folder):
    sample = files("hoforest.sample")
    commands = {"rerank": ["rerank"], "rerank --kbest 10": ["rerank", "--kbest", 10]}
    for system in SYSTEMS:
        model = Path(folder, system)
        data = sample / "train.charniak.zst", "--gold", sample / "train.gold"
        cost("train", *data, "--system", system, "--epochs", 1, "-o", model)
        commands[f"rerank, {system}"] = ["rerank", "--model", model]
    commands["oracle"] = ["oracle"]
    for system in SYSTEMS:
        options = "--system", system, "--epochs", 1, "-o", Path(folder, "model")
        commands[f"train, {system}"] = ["train", *options]
    paths = [write_extreme(folder, shape, SIZES[shape][at_limits]) for shape in shapes]
    print("| | " + " | ".join(f"{shape} {SIZES[shape][at_limits]:,}" for shape in shapes) + " |")
    print("|---" * (len(shapes) + 1) + "|", flush=True)
    for name, (command, *options) in commands.items():
        cells = [
            cost(command, lists, *options, *(() if command == "rerank" else ("--gold", gold)))
            for lists, gold in paths
        ]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shapes", nargs="*", default=list(SIZES))
    parser.add_argument("--at-limits", action="store_true")
    args = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each of its threads would reserve address space
    with tempfile.TemporaryDirectory() as scratch:
        print_costs(args.shapes, args.at_limits, scratch)
