"""Time `train` and `rerank` for each online system beside another installation of hoforest.

python benchmarks/releases.py FOLDER old/bin/hoforest

Each trains its own model on both lists, and reranks both test lists with it, on one thread.
"""

import argparse
import os
import tempfile
from pathlib import Path

from accuracy import PARSERS
from speed import HOFOREST, Command, medians, unpack

from hoforest.evaluation import bracket_counts, f1

SYSTEMS = ("default", "early-update", "nbest-rerank")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("other", type=os.path.abspath, help="the other installation's program")
    parser.add_argument("--systems", nargs="+", default=SYSTEMS)
    parser.add_argument("--split", default="train", help="to train on")
    parser.add_argument("--rounds", type=int, default=3, help="of each rerank command")
    args = parser.parse_args()
    programs: dict[str, Command] = {
        "ours": HOFOREST,
        "other": ["env", "-u", "PYTHONPATH", args.other],
    }
    print("| System | `train`: times as fast | `rerank` | Test F1: ours, the other's |")
    print("|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        scratch, gold = Path(name), args.folder / f"{args.split}.gold"
        train, test = (
            [unpack(args.folder, f"{split}.{each}", scratch) for each in PARSERS]
            for split in (args.split, "test")
        )
        for system in args.systems:
            ratios = []
            for rounds, words in (
                (1, ["train", *train, "--gold", gold, "--system", system, "--output"]),
                (args.rounds, ["rerank", *test, "--model"]),
            ):
                commands = {
                    who: [*program, *words, scratch / f"{who}.hfm", "--threads", 1]
                    for who, program in programs.items()
                }
                found = medians(commands, rounds, scratch)
                ratios.append(f"{found['other'].seconds / found['ours'].seconds:.2f}")
            outputs = (scratch / f"{who}.out" for who in programs)
            scores = (
                f"{f1(bracket_counts(args.folder / 'test.gold', out)):.2f}" for out in outputs
            )
            print(f"| `{system}` | {' | '.join(ratios)} | {', '.join(scores)} |", flush=True)


if __name__ == "__main__":
    main()
