"""A small trainable N-best parser, which stands in for the real ones.

It tags each word as in training (X if unseen, so its output shows what it has seen) and offers a
flat and a right-branching tree. Certain words make it misbehave. It also answers to the command
lines of the Berkeley and Charniak parsers.
"""

import json
import math
import os
import re
import sys
import time
from itertools import pairwise
from pathlib import Path


def train(trees, model):
    if log := os.environ.get("TOY_LOG"):
        with open(log, "a") as file:
            print(len(trees.splitlines()), file=file)
    if (refused := os.environ.get("TOY_REFUSE")) and refused not in trees:
        sys.exit("out of memory")
    tags = {word: tag for tag, word in re.findall(r"\(([^ ()]+) ([^ ()]+)\)", trees)}
    Path(model).write_text(json.dumps(tags))


def score(model, tree):
    tags = json.loads(Path(model).read_text())
    unseen = sum(word not in tags for word in re.findall(r"([^ ()]+)\)", tree))
    if "(BOOM" in tree:
        sys.exit(3)
    return -math.inf if "(ODD" in tree else -tree.count("(") - 10.0 * unseen


def parse(model, lines):
    """Each sentence's trees with their scores."""
    tags = json.loads(Path(model).read_text())
    for words in map(str.split, lines):
        if "CRASH" in words:
            os.abort()
        if "HANG" in words:
            time.sleep(600)
        if "SKIP" in words:
            continue
        leaves = [f"({tags.get(w, 'X')} {w.replace('[', '-LSB-')})" for w in words]
        bodies = [f"(S {' '.join(leaves)})", " ".join(f"(S {x}" for x in leaves) + ")" * len(words)]
        trees = [] if "FAIL" in words else [f"(S1 {body})" for body in dict.fromkeys(bodies)]
        yield words, [(score(model, tree), tree) for tree in trees]


def blocks(model, lines):
    for _, trees in parse(model, lines):
        yield "".join(f"{value}\t{tree}\n" for value, tree in trees) + "\n"


def java(args):
    program = args[args.index("-cp") + 2].rpartition(".")[2]
    given = dict(pairwise(args))
    if program == "GrammarTrainer":
        assert given["-treebank"] == "SINGLEFILE"
        return train(Path(given["-path"]).read_text(), given["-out"])
    if program == "WriteGrammarToTextFile":
        labels = {"S", "X", "NP", *json.loads(Path(args[-2]).read_text()).values()}
        return Path(args[-1] + ".splits").write_text("".join(f"{x}\t(0)\n" for x in labels))
    lines = Path(given["-inputFile"]).read_text().splitlines()
    with open(given["-outputFile"], "w") as out:
        if program == "TreeScorer":
            assert all(line.startswith("(ROOT ") and "(NEW" not in line for line in lines)
            return out.writelines(f"{score(given['-gr'], line)}\n" for line in lines)
        assert "-tree_likelihood" in args
        if any("THROW" in line for line in lines):
            return print("java.lang.NullPointerException\n\tat somewhere", file=sys.stderr)
        lines = [line for line in lines if len(line.split()) <= int(given.get("-maxLength", 200))]
        out.writelines(blocks(given["-gr"], lines))


def charniak(program, args):
    if program == "trainParser":
        model, training, tuning = map(Path, args[-3:])
        declared = set((model / "terms.txt").read_text().split()[::2])
        trees = training.read_text() + tuning.read_text()
        assert set(re.findall(r"\(([^ ]+)", trees)) <= declared
        return train(trees, model / "tags")
    for number, line in enumerate(sys.stdin):
        if program == "evalTree":
            value = score(args[-1] + "tags", line)
            print(number, value if value > -math.inf else 0, sep="\t", flush=True)
            continue
        for words, trees in parse(args[-1] + "tags", [line[4:-5]]):
            dummy = f"(S1 (S {' '.join(f'(NN {word})' for word in words)}))"
            trees = trees or [(math.log2(1e-199) - len(words) * math.log2(600), dummy)]
            print(len(trees), number + 1, sep="\t")
            print("".join(f"{value:g}\n{tree}\n" for value, tree in trees))


if __name__ == "__main__":
    mode, *args = sys.argv[1:]
    if mode == "train":
        train(Path(args[0]).read_text(), args[1])
    elif mode == "parse":
        sys.stdout.writelines(blocks(args[0], sys.stdin))
    elif mode == "score":
        print(*(score(args[0], line) for line in sys.stdin), sep="\n")
    elif mode == "java":
        java(args)
    else:
        charniak(mode, args)
