"""Run whole `hoforest` processes beside the Charniak-Johnson reranker and `wc -w`, and print each
speed target with the ratio that this run measured. It needs a quiet machine, 3 GB of temporary
space, and `pip install six bllipparser`."""

import argparse
import json
import os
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
CJ_TRAINING_SENTENCES = 1500  # what it reranks in a thirtieth of its own training time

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
    command = [sys.executable, HERE / "charniak_johnson.py", lists, "--peers", peers]
    found = json.loads(subprocess.check_output([*command, "--sentences", str(sentences)]))
    return found["sentences"] / found["seconds"]


def row(what: str, measured: str, ratio: float, low: float = 0, high: float = float("inf")) -> None:
    target = f"≥ {low:g}" if low else f"≤ {high:g}" if high < float("inf") else ""
    verdict = target and ("met" if low <= ratio <= high else "missed")
    print(f"| {what} | {measured} | {ratio:.{0 if ratio > 20 else 2}f} | {target} | {verdict} |")


def versus(first: Run, second: Run) -> tuple[str, float]:
    return f"{first.seconds:.3g} s, {second.seconds:.3g} s", first.seconds / second.seconds


def measure_training(data: Path, folder: Path, rate: float) -> None:
    def train(times: int, threads: int) -> Command:
        lists, gold = (
            unpack(data, f"train.{name}", folder, times) for name in ("charniak", "gold")
        )
        model = folder / f"charniak.x{times}.t{threads}.hfm"
        return [*HOFOREST, "train", lists, "--gold", gold, "-o", model, "--threads", threads]

    found = medians({"one": train(1, 1), "two": train(1, 2), "long": train(TIMES, 1)}, 1, folder)
    (folder / f"train.charniak.x{TIMES}").unlink()
    if len({(folder / f"charniak.x1.t{threads}.hfm").read_bytes() for threads in (1, 2)}) > 1:
        sys.exit("the model depends on the number of threads")
    allowed = Run(CJ_TRAINING_SENTENCES / rate, 0)
    row(
        "`train`, Charniak lists, to the peer on 1,500 sentences",
        *versus(found["one"], allowed),
        high=1,
    )
    row("`train`, one thread to two", *versus(found["one"], found["two"]), low=1.5)
    row("`train`, ten times the data to once", *versus(found["long"], found["one"]), high=12)
    megabytes = found["long"].megabytes
    row("`train`, memory at ten times, to 2 GB", f"{megabytes:.0f} MB", megabytes / 2000, high=1)


def measure_reranking(data: Path, folder: Path, rate: float, rounds: int) -> None:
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
    row("Charniak lists, rate to the peer's", f"{ours:,.0f}/s, {rate:.1f}/s", ours / rate, low=350)
    row("Both lists, no model, to `wc -w`", *versus(found["consensus"], found["wc"]), high=0.35)
    row("Both lists, with a model, to `wc -w`", *versus(found["model"], found["wc"]), high=0.6)
    row("One thread to two", *versus(found["model"], found["threads"]), low=1.9)
    row("The same from zstd files", *versus(found["zstd"], found["wc"]), high=0.8)
    row("Text to a forest file", *versus(found["model"], found["forests"]))
    row("Portable to vector path, on a forest file", *versus(found["portable"], found["forests"]))
    large, small = found["model"].megabytes, found["once"].megabytes
    row("Memory, to 40 MB", f"{large:.0f} MB", large / 40, high=1)
    size = model.stat().st_size / 1e6
    row("The model file, to 4.3 MB", f"{size:.2f} MB", size / 4.3, high=1)
    row(
        "Memory, ten times the input to once",
        f"{large:.0f} MB, {small:.0f} MB",
        large / small,
        high=1.1,
    )

    five = folder / "five"
    five.write_bytes(b"\n\n".join(once[0].read_bytes().split(b"\n\n", 5)[:5]) + b"\n\n")
    start_up = {
        "five": [*HOFOREST, "rerank", five, "--model", folder / "charniak.x1.t1.hfm"],
        "numpy": [sys.executable, "-c", "import numpy"],
    }
    found = medians(start_up, 11, folder)
    row("Five sentences, to `import numpy`", *versus(found["five"], found["numpy"]), high=2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=HERE.parents[1] / "shared")
    parser.add_argument("--rounds", type=int, default=3, help="of each rerank command")
    parser.add_argument("--peer-sentences", type=int, default=500, help="spread over the test set")
    parser.add_argument("--plot", type=Path, help="where scaling.py draws its curves")
    args = parser.parse_args()
    if not shutil.which("time"):
        sys.exit("GNU time is not installed")
    data = args.shared / "data" / "en"
    rate = peer_rate(data / "test.charniak.zst", args.shared / "peers", args.peer_sentences)
    print("| | Measured | Ratio | Target | |\n|---|---|--:|--:|---|")
    with tempfile.TemporaryDirectory() as name:
        measure_training(data, Path(name), rate)
        measure_reranking(data, Path(name), rate, args.rounds)
    print(flush=True)
    plot = ["--plot", str(args.plot)] if args.plot else []
    os.execv(sys.executable, [sys.executable, str(HERE / "scaling.py"), str(data), *plot])


if __name__ == "__main__":
    main()
