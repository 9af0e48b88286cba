"""Parse treebanks of other domains with some models, and print F1.

python benchmarks/domains.py FOLDER MODEL... [--adapt NAME]

FOLDER has one treebank for each domain, like data/MCTB_en in RingoS/multi-domain-parsing-analysis.
With --adapt, the first model goes on from the first trees of that domain, and parses the rest.
"""

import argparse
from pathlib import Path

import numpy as np

import hoforest
from hoforest.evaluation import bracket_counts, f1, randomisation_test
from hoforest.formats.treebank import read_trees

ADAPTING_TREES = 300


def counts(model: hoforest.Model, gold: list[hoforest.Tree], threads: int) -> np.ndarray:
    parses = hoforest.Parser(model).parse_all([tree.words() for tree in gold], threads=threads)
    return bracket_counts([*map(str, gold)], [*map(str, parses)])


def report_adapting(model: hoforest.Model, trees: list[hoforest.Tree], threads: int) -> None:
    few, rest = trees[:ADAPTING_TREES], trees[ADAPTING_TREES:]
    adapted = counts(hoforest.train(treebank=few, init=model, threads=threads), rest, threads)
    print(f"With --init from {len(few)} trees: {f1(adapted):.2f} on the other {len(rest)}")
    others = {
        "The model as it was": model,
        "tiny from those trees": hoforest.train(treebank=few, encoder="tiny", threads=threads),
    }
    for name, other in others.items():
        found = counts(other, rest, threads)
        print(f"{name}: {f1(found):.2f} (p = {randomisation_test(found, adapted):.2g})")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("models", type=Path, nargs="+")
    parser.add_argument("--adapt", metavar="NAME", help="a domain, such as review")
    parser.add_argument("--threads", type=int, default=1)
    args = parser.parse_args()
    files = sorted(args.folder.iterdir())
    domains = {path.name.partition(".")[0]: list(read_trees(path)) for path in files}
    if args.adapt not in (None, *domains):
        parser.error(f"the domains are {', '.join(domains)}")
    print(f"| Model | {' | '.join(domains)} | All |\n|---|{'--:|' * (len(domains) + 1)}")
    for path in args.models:
        model = hoforest.Model.load(path)
        found = [counts(model, trees, args.threads) for trees in domains.values()]
        figures = (f"{f1(each):.2f}" for each in [*found, np.concatenate(found)])
        print(f"| {path.name} | {' | '.join(figures)} |", flush=True)
    if args.adapt:
        report_adapting(hoforest.Model.load(args.models[0]), domains[args.adapt], args.threads)


if __name__ == "__main__":
    main()
