"""Time `hoforest eval` beside EVALB, as whole processes, and check that their figures agree."""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import cycle, islice
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PARAMETERS = ROOT / "hoforest/evaluation/settings/english.prm"


def repeated(source: Path, target: Path, sentences: int) -> Path:
    lines = source.read_bytes().rstrip(b"\n").split(b"\n")
    target.write_bytes(b"\n".join(islice(cycle(lines), sentences)) + b"\n")
    return target


def timed(command: list[str | Path], output: Path) -> float:
    with output.open("wb") as out:
        start = time.perf_counter()
        done = subprocess.run(command, stdout=out, stderr=subprocess.PIPE)
        seconds = time.perf_counter() - start
    if done.returncode:
        sys.exit(f"{command[0]} failed:\n{done.stderr[-1000:].decode(errors='replace')}")
    return seconds


def figures(output: Path) -> list[str]:
    """All but the line of totals, whose crossing column means different things across EVALBs."""
    lines = output.read_text().splitlines()
    del lines[lines.index("=== Summary ===") - 1]
    return lines


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("evalb", type=Path, help="a built copy of EVALB")
    parser.add_argument("gold", type=Path, help="one tree a line")
    parser.add_argument("test", type=Path, help="likewise")
    parser.add_argument("--sentences", type=int, default=100_000, help="the files are repeated")
    parser.add_argument("--runs", type=int, default=5)
    args = parser.parse_args()
    for path in args.evalb, args.gold, args.test:
        if not path.is_file():
            parser.error(f"{path} does not exist")

    programs = {
        "EVALB": [args.evalb.resolve()],
        "hoforest": [sys.executable, "-m", "hoforest", "eval"],
    }
    times: dict[str, list[float]] = {name: [] for name in programs}
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        gold = repeated(args.gold, folder / "gold", args.sentences)
        test = repeated(args.test, folder / "test", args.sentences)
        for _ in range(args.runs):
            for name, program in programs.items():
                times[name].append(timed([*program, "-p", PARAMETERS, gold, test], folder / name))
        if figures(folder / "EVALB") != figures(folder / "hoforest"):
            sys.exit("the two programs printed different figures")

    medians = {name: statistics.median(seconds) for name, seconds in times.items()}
    print(f"{args.sentences:,} sentences, median of {args.runs} runs; the figures agree")
    for name, seconds in medians.items():
        print(f"{name:9}{seconds:7.2f} s{args.sentences / seconds:10,.0f} sentences/s")
    print(f"hoforest runs at {medians['EVALB'] / medians['hoforest']:.2f} times EVALB's speed")


if __name__ == "__main__":
    main()
