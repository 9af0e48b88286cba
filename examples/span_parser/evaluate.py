"""Measure the span parser alone, with hoforest, and combined with two N-best lists."""

import argparse
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

import torch
from charts import analyse, best_tree, load_parser, score_chart
from network import SpanParser
from treebank import read_treebank

import hoforest

SPLITS = ("train", "dev", "test")
N_BEST_PARSERS = ("charniak", "berkeley")
K_BEST = 50


def write_lines(path: Path, lines: Iterable[object]) -> None:
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


def parse_split(
    parser: SpanParser, split: str, args: argparse.Namespace
) -> list[tuple[hoforest.Forest, hoforest.Tree]]:
    """Write the parser's own trees and its k-best lists; return its forests with the gold."""
    treebank = read_treebank(args.data / f"{split}.gold")
    cache = args.work / f"{split}.pt"
    if not cache.exists() or cache.stat().st_mtime < args.parser.stat().st_mtime:
        torch.save(analyse(parser, [sentence.words for sentence in treebank]), cache)
    examples, trees, lists = [], [], []
    decoder = hoforest.Decoder()
    for sentence, (fences, tags) in zip(treebank, torch.load(cache), strict=True):
        chart = score_chart(parser, fences)
        forest = hoforest.Forest.from_chart(
            sentence.words, tags, args.scale * chart, parser.labels, threshold=args.threshold
        )
        examples.append((forest, sentence.tree))
        lists.append("".join(f"{p.score:.4f}\t{p}\n" for p in decoder.kbest(forest, K_BEST)))
        if split != "train":
            trees.append(best_tree(sentence.words, tags, chart, parser.labels))
    write_lines(args.work / f"{split}.kbest", lists)
    if trees:
        write_lines(args.work / f"{split}.alone", trees)
    return examples


def rerank(
    name: str, examples: dict[str, list[tuple[hoforest.Forest, hoforest.Tree]]], work: Path
) -> None:
    model = hoforest.train(examples["train"], dev=examples["dev"], threads=1)
    decoder = hoforest.Decoder(model)
    for split in SPLITS[1:]:
        parses = (decoder.decode(forest) for forest, _ in examples[split])
        write_lines(work / f"{split}.{name}", parses)


def report(name: str, args: argparse.Namespace) -> None:
    scores = [
        subprocess.check_output(
            [
                sys.executable,
                args.scorer,
                args.data / f"{split}.gold",
                args.work / f"{split}.{name}",
            ],
            text=True,
        ).strip()
        for split in SPLITS[1:]
    ]
    print(f"{name:10} dev {scores[0]}  test {scores[1]}", flush=True)


def main(args: argparse.Namespace) -> None:
    args.work.mkdir(parents=True, exist_ok=True)
    parser = load_parser(args.parser)
    charts = {split: parse_split(parser, split, args) for split in SPLITS}
    report("alone", args)
    rerank("reranked", charts, args.work)
    report("reranked", args)
    for name in "combined", "lists":
        examples = {}
        for split in SPLITS:
            files = [args.work / f"{split}.kbest"] if name == "combined" else []
            files += [args.data / f"{split}.{source}.zst" for source in N_BEST_PARSERS]
            gold = (tree for _, tree in charts[split])
            examples[split] = list(zip(hoforest.read_forests(*files), gold, strict=True))
        rerank(name, examples, args.work)
        report(name, args)


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("parser", type=Path, help="what train_parser.py saved")
    options.add_argument("data", type=Path, help="the folder of SPLIT.gold and SPLIT.PARSER.zst")
    options.add_argument("scorer", type=Path, help="a script that prints F1, given GOLD and TEST")
    options.add_argument("work", type=Path, help="a folder for the trees and the network's output")
    options.add_argument("--scale", type=float, default=1, help="multiplies the charts")
    options.add_argument("--threshold", type=float, default=1e-3, help="prunes the charts")
    torch.manual_seed(1)
    torch.set_num_threads(1)
    main(options.parse_args())
