"""Measure the default system on a folder laid out like ../shared/data/en.

python benchmarks/accuracy.py ../shared/data/en              # test F1 and calibration
python benchmarks/accuracy.py ../shared/data/en --families   # what each family adds, on dev
"""

import argparse
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

import hoforest
from hoforest.evaluation import bracket_counts, f1
from hoforest.formats.inputs import Inputs
from hoforest.model.templates import families, for_sources
from hoforest.training.examples import Examples
from hoforest.training.held_out import outcomes
from hoforest.training.online.configuration import System, configure, fit_to_data
from hoforest.training.online.epochs import run_epoch
from hoforest.training.options import Options

PARSERS = ("charniak", "berkeley")
PUNCTUATION = {",", ":", "``", "''", "."}
FEW = 500
BINS = 10


def lists(folder: Path, split: str, parsers: tuple[str, ...]) -> list[Path]:
    return [next(folder.glob(f"{split}.{parser}*")) for parser in parsers]


def pairs(folder: Path, split: str, parsers: tuple[str, ...]) -> list[tuple[hoforest.Forest, str]]:
    gold = (folder / f"{split}.gold").read_bytes().decode().rstrip("\n").split("\n")
    return list(zip(hoforest.read_forests(*lists(folder, split, parsers)), gold, strict=True))


def calibration_error(parses: list[hoforest.Parse], gold: list[str]) -> float:
    """The mean gap between confidence and accuracy over bins of confidence, weighted by size."""
    rows = []
    for parse, text in zip(parses, gold, strict=True):
        tree = hoforest.Tree.from_string(text)
        offset = np.cumsum([0] + [tag not in PUNCTUATION for tag in tree.tags()]).tolist()
        unmatched = Counter(
            (node.label.replace("PRT", "ADVP"), offset[start], offset[end])
            for node, start, end in tree.spans()
            if node.word is None
        )
        for label, start, end, confidence in reversed(parse.brackets):
            key = label.replace("PRT", "ADVP"), offset[start], offset[end]
            if key[1] < key[2]:
                rows.append((confidence, unmatched[key] > 0))
                unmatched[key] -= 1
    confidence, right = np.array(rows).T
    bins = np.minimum(confidence * BINS, BINS - 1).astype(int)
    return float(np.abs(np.bincount(bins, confidence - right)).sum() / len(rows))


def report_test(folder: Path, threads: int | None) -> None:
    print("| Lists | Model | Test F1 | Calibration error |\n|---|---|---|---|")
    for parsers in (PARSERS, PARSERS[:1], PARSERS[1:]):
        train, dev, test = (pairs(folder, split, parsers) for split in ("train", "dev", "test"))
        forests, gold = [forest for forest, _ in test], [tree for _, tree in test]
        models = {
            "none": None,
            f"{FEW} sentences, no dev": hoforest.train(train[:FEW], threads=threads),
            "default": hoforest.train(train, dev=dev, threads=threads),
        }
        for name, model in models.items():
            parses = list(hoforest.Decoder(model).decode_all(forests, threads=threads))
            score = f1(bracket_counts(gold, [str(parse) for parse in parses]))
            error = calibration_error(parses, gold)
            print(f"| {' + '.join(parsers)} | {name} | {score:.2f} | {error:.3f} |", flush=True)


def report_families(folder: Path) -> None:
    """Add one family at a time, then the rest. Time is the best of three, by CPU."""
    options = Options()
    full = configure(options, len(PARSERS))

    def examples(system: System) -> list[Examples]:
        built = []
        for split in ("train", "dev"):
            with Inputs(lists(folder, split, PARSERS), folder / f"{split}.gold") as inputs:
                built.append(Examples(inputs, system.blueprint.model(), 1, split))
        return built

    def measure(name: str, system: System, train: Examples, dev: Examples) -> None:
        system = fit_to_data(system, options, train.labels, len(train))
        learners = system.new_learners()
        for epoch in range(1, system.epochs + 1):
            order = np.random.default_rng([0, epoch]).permutation(len(train))
            run_epoch(learners, system.method, train, order, 1, lambda steps: None)
        model, times = system.blueprint.model(system.model_weights(learners)), []
        for _ in range(3):
            start = time.process_time()
            score = outcomes(model, dev, 1).f1
            times.append((time.process_time() - start) / len(dev))
        count = len(system.blueprint.templates)
        print(f"| {name} | {count} | {score:.2f} | {min(times) * 1e6:.0f} |", flush=True)

    print("| Added | Templates | Dev F1 | µs a sentence |\n|---|---|---|---|")
    plain = full._replace(blueprint=replace(full.blueprint, enlarge=0.0), withheld=(), balance=1)
    data, templates = examples(plain), []
    for name, family in families("default").items():
        templates += family
        blueprint = replace(plain.blueprint, templates=for_sources(templates, len(PARSERS)))
        measure(name, plain._replace(blueprint=blueprint), *data)
    data = examples(full)
    measure("larger forest", full._replace(withheld=(), balance=1), *data)
    measure("second learner", full, *data)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--families", action="store_true")
    parser.add_argument("--threads", type=int)
    args = parser.parse_args()
    if args.families:
        report_families(args.folder)
    else:
        report_test(args.folder, args.threads)


if __name__ == "__main__":
    main()
