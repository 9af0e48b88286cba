"""Time whole `hoforest` processes on a data folder, beside `wc -w` and the Charniak-Johnson
reranker. It needs a quiet machine, GNU time and 3 GB of temporary space, and for the reranker its
model and `pip install six bllipparser`."""

import argparse
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import zstandard

HERE = Path(__file__).resolve().parent
HOFOREST = [sys.executable, "-m", "hoforest"]
PARSERS = ("charniak", "berkeley")
TIMES = 10

Command = list[object]


class Run(NamedTuple):
    seconds: float
    megabytes: float


def run(command: Command, output: Path) -> Run:
    """GNU time reports the peak memory of the child alone, without that of this process."""
    usage = output.with_suffix(".usage")
    with output.open("wb") as out:
        start = time.perf_counter()
        done = subprocess.run(
            ["time", "-f", "%M", "-o", *map(str, [usage, *command])],
            stdout=out,
            stderr=subprocess.PIPE,
        )
        seconds = time.perf_counter() - start
    if done.returncode:
        sys.exit(done.stderr.decode())
    return Run(seconds, int(usage.read_text()) / 1024)


def medians(commands: dict[str, Command], rounds: int, folder: Path) -> dict[str, Run]:
    """The commands take turns, so that a change in the machine's speed meets them all."""
    runs: dict[str, list[Run]] = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            runs[name].append(run(command, folder / f"{name}.out"))
            print(f"{name}: {runs[name][-1].seconds:.2f} s", file=sys.stderr)
    return {
        name: Run(*map(statistics.median, zip(*found, strict=True))) for name, found in runs.items()
    }


def unpack(data: Path, name: str, folder: Path, times: int = 1) -> Path:
    """A plain copy of a file of the data, repeated."""
    source, target = next(data.glob(f"{name}*")), folder / f"{name}.x{times}"
    with target.open("wb") as out:
        for _ in range(times):
            with (zstandard.open if source.suffix == ".zst" else open)(source, "rb") as file:
                shutil.copyfileobj(file, out)
    return target


def peer_rate(lists: Path, peers: Path, sentences: int) -> float:
    command = [sys.executable, HERE / "charniak_johnson.py", lists, peers]
    found = json.loads(subprocess.check_output([*command, "--sentences", str(sentences)]))
    return found["sentences"] / found["seconds"]


def row(what: str, measured: str, ratio: float | None = None) -> None:
    shown = "" if ratio is None else f"{ratio:.{0 if ratio > 20 else 2}f}"
    print(f"| {what} | {measured} | {shown} |", flush=True)


def versus(first: Run, second: Run) -> tuple[str, float]:
    return f"{first.seconds:.3g} s and {second.seconds:.3g} s", first.seconds / second.seconds


def measure_training(data: Path, folder: Path, times: int) -> None:
    def train(times: int, threads: int) -> Command:
        lists, gold = (
            unpack(data, f"train.{name}", folder, times) for name in ("charniak", "gold")
        )
        model = folder / f"charniak.x{times}.t{threads}.hfm"
        return [*HOFOREST, "train", lists, "--gold", gold, "-o", model, "--threads", threads]

    found = medians({"one": train(1, 1), "two": train(1, 2), "long": train(times, 1)}, 1, folder)
    if len({(folder / f"charniak.x1.t{threads}.hfm").read_bytes() for threads in (1, 2)}) > 1:
        sys.exit("the model depends on the number of threads")
    row("Training on one thread, and on two", *versus(found["one"], found["two"]))
    row(f"Training on {times} copies of the data, and on one", *versus(found["long"], found["one"]))
    sizes = f"{found['long'].megabytes:.0f} MB and {found['one'].megabytes:.0f} MB"
    row("Peak memory of those two trainings", sizes)


def measure_reranking(data: Path, folder: Path, rate: float | None, rounds: int) -> None:
    once, plain = ([unpack(data, f"test.{p}", folder, n) for p in PARSERS] for n in (1, TIMES))
    packed = [folder / f"{parser}.zst" for parser in PARSERS]
    for parser, path in zip(PARSERS, packed, strict=True):
        path.write_bytes((data / f"test.{parser}.zst").read_bytes() * TIMES)
    model, forests = folder / "both.hfm", folder / "test.hff"
    training = [data / f"train.{parser}.zst" for parser in PARSERS]
    run([*HOFOREST, "train", *training, "--gold", data / "train.gold", "-o", model], folder / "log")
    run([*HOFOREST, "forest", *plain, "-o", forests], folder / "log")

    def rerank(lists: list[Path], *flags: object) -> Command:
        return [*HOFOREST, "rerank", *lists, "--threads", 1, *flags]

    commands = {
        "wc": ["env", "LC_ALL=C", "wc", "-w", *plain],
        "charniak": rerank(plain[:1], "--model", folder / "charniak.x1.t1.hfm"),
        "consensus": rerank(plain),
        "model": rerank(plain, "--model", model),
        "threads": rerank(plain, "--model", model, "--threads", 2),
        "zstd": rerank(packed, "--model", model),
        "forests": rerank([forests], "--model", model),
        "portable": ["env", "HOFOREST_VECTOR=portable", *rerank([forests], "--model", model)],
        "once": rerank(once, "--model", model),
    }
    found = medians(commands, rounds, folder)
    same = "model", "threads", "zstd", "forests", "portable"
    if len(outputs := {(folder / f"{name}.out").read_bytes() for name in same}) > 1:
        sys.exit("the trees depend on the threads, the vector path or the form of the input")
    ours = outputs.pop().count(b"\n") / found["charniak"].seconds
    rates = f"{ours:,.0f}" + (f" and {rate:.1f}" if rate else "") + " sentences a second"
    row("Charniak lists: hoforest, and the peer", rates, ours / rate if rate else None)
    for what, first, second in [
        ("Both lists with no model, and `wc -w`", "consensus", "wc"),
        ("Both lists with a model, and `wc -w`", "model", "wc"),
        ("The same from zstd files, and `wc -w` on the plain ones", "zstd", "wc"),
        ("The same on one thread, and on two", "model", "threads"),
        ("The same from text, and from a forest file", "model", "forests"),
        ("That forest file without AVX2, and with it", "portable", "forests"),
    ]:
        row(what, *versus(found[first], found[second]))
    sizes = f"{found['model'].megabytes:.0f} MB and {found['once'].megabytes:.0f} MB"
    row("Peak memory on the whole input, and on a tenth of it", sizes)
    row("The model file", f"{model.stat().st_size / 1e6:.2f} MB")

    five = folder / "five"
    five.write_bytes(b"\n\n".join(once[0].read_bytes().split(b"\n\n", 5)[:5]) + b"\n\n")
    start_up = {
        "five": [*HOFOREST, "rerank", five, "--model", folder / "charniak.x1.t1.hfm"],
        "numpy": [sys.executable, "-c", "import numpy"],
    }
    found = medians(start_up, 11, folder)
    row("Five sentences, and `import numpy`", *versus(found["five"], found["numpy"]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="a data folder, as in docs/results.md, with its lists in .zst")
    add("--peers", type=Path, help="the folder of the reranker's model (default: leave it out)")
    add("--rounds", type=int, default=3, help="of each rerank command")
    add("--copies", type=int, default=3, help="of the training data, in the longer training")
    args = parser.parse_args()
    if not shutil.which("time"):
        sys.exit("GNU time is not installed")
    rate = args.peers and peer_rate(args.folder / "test.charniak.zst", args.peers, 500)
    print("| What is compared | Measured | Ratio |\n|---|---|--:|")
    with tempfile.TemporaryDirectory() as name:
        measure_training(args.folder, Path(name), args.copies)
        measure_reranking(args.folder, Path(name), rate, args.rounds)


if __name__ == "__main__":
    main()
