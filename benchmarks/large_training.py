"""Measure the memory and time of one epoch of `tiny` on a million model-labelled trees.

python benchmarks/large_training.py FOLDER SILVER

SILVER has one tree a line, and is repeated as often as it takes. Each copy respells the words that
occur only once, so that the vocabulary grows at least as fast as in real text. It needs GNU time.
"""

import argparse
import re
import subprocess
import tempfile
import time
from collections import Counter
from itertools import count, islice
from pathlib import Path

from speed import HOFOREST

WORD = re.compile(r"[^ ()]+(?=\))")


def write_copies(silver: Path, sentences: int, target: Path) -> None:
    lines = silver.read_text("utf-8").splitlines(True)
    counts = Counter(word for line in lines for word in WORD.findall(line))

    def respelt(line: str, copy: int) -> str:
        ending = chr(ord("a") + copy % 26) * (1 + copy // 26)
        return WORD.sub(lambda word: word[0] + ending * (counts[word[0]] == 1), line)

    with target.open("w", encoding="utf-8") as out:
        out.writelines(islice((respelt(x, copy) for copy in count() for x in lines), sentences))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("silver", type=Path)
    parser.add_argument("--sentences", type=int, default=1_000_000)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        write_copies(args.silver, args.sentences, silver := Path(scratch, "silver"))
        gold = "--gold", args.folder / "train.gold", "--dev-gold", args.folder / "dev.gold"
        how = "--encoder", "tiny", "--encoder-epochs", "1", "--threads", "1"
        train = [*HOFOREST, "train", *gold, "--silver", silver, *how, "-o", f"{scratch}/m.hfm"]
        timed, start = ["time", "-f", "%M kB at most, %U s of CPU", *train], time.monotonic()
        with subprocess.Popen(timed, stderr=subprocess.PIPE, text=True) as process:
            for line in process.stderr:
                print(f"{time.monotonic() - start:6.0f} s  {line}", end="", flush=True)
    raise SystemExit(process.returncode)


if __name__ == "__main__":
    main()
