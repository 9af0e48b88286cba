"""Mutate small files of every format, and run the commands that read them."""

import argparse
import io
import random
import tempfile
import time
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

from seeds import NOTATIONS, TOKENS
from support import reading

from hoforest.cli.dispatch import build_parser
from hoforest.errors import InputError, UsageError
from hoforest.files import window
from hoforest.formats import dialects

PARSERS = {name: build_parser(name) for name in ("convert", "rerank", "eval", "forest")}
PIECES = [piece.encode() for piece in (*TOKENS.split("|"), "|||", "\t", "\n", "\n\n", "null")]
STANZA = "# sent_id = 1\n# constituency = (S (A a))\n1\ta\t_\tX\tA\t_\t0\troot\t_\t_\n\n"


def run(*words: object) -> bytes | None:
    """What a command prints, or None if it refuses its input."""
    args = PARSERS[str(words[0])].parse_args([*map(str, words)])
    out = io.TextIOWrapper(buffer := io.BytesIO())
    try:
        with redirect_stdout(out), redirect_stderr(io.StringIO()):
            args.run(args)
    except (InputError, UsageError):
        return None
    return buffer.getvalue()


def seeds(folder: Path) -> list[bytes]:
    lists = reading.random_lists(0, 4, 2, failed=(1,))
    writers = reading.charniak, reading.berkeley, reading.stanford, reading.jsonl
    texts = [*NOTATIONS, STANZA * 3, reading.first_trees(lists), *(each(lists) for each in writers)]
    path = reading.write(folder, reading.charniak(lists))
    run("forest", path, path, "-o", folder / "forests")
    made = [(folder / "forests").read_bytes(), run("convert", path, "--to", "conllu") or b""]
    return [text.encode(errors="ignore") for text in texts] + made


def mutated(data: bytes, others: list[bytes], rng: random.Random) -> bytes:
    for _ in range(rng.randrange(4)):
        at, lines = rng.randint(0, len(data)), data.splitlines(keepends=True)
        line = rng.randint(0, len(lines))
        new = rng.choice([b"", b"\n", b"\n\n", *rng.choice(others).splitlines(keepends=True)[:3]])
        data = rng.choice(
            [
                data[:at] + rng.choice(PIECES) + data[at:],
                data[:at] + rng.randbytes(rng.randrange(2)) + data[at + rng.randrange(8) :],
                b"".join([*lines[:line], new, *lines[line + rng.randrange(2) :]]),
                b"".join([*lines[:line], b"\n", *lines[line:]]),
                data[:at],
                data * 2,
            ]
        )
    return data


def exercise(first: Path, second: Path, rng: random.Random) -> None:
    window._READ = dialects._READ = rng.choice([7, 100, 1 << 18])
    flags = rng.choice([[], [], ["--keep-going"], ["--score-column", 2]])
    run("convert", first, "--to", rng.choice(["jsonl", "conllu", "tokens"]), *flags)
    run("rerank", first, second, "--threads", 1, *flags)
    run("eval", first, second, "--summary")
    converted, reranked = run("convert", first), run("rerank", first, "--threads", 1)
    if converted is not None and reranked is not None:
        assert converted.count(b"\n") == reranked.count(b"\n"), "the commands are out of step"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="of CPU time")
    parser.add_argument("--seed", type=int, default=0, help="that of the first run")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, seed = Path(name), args.seed
        files = seeds(folder)
        while time.process_time() < args.seconds:
            rng = random.Random(seed)
            data = rng.choice(files)
            pair = [mutated(data, files, rng) for _ in range(2)]
            paths = [reading.write(folder, text, str(side)) for side, text in enumerate(pair)]
            try:
                exercise(paths[0], paths[1], rng)
            except BaseException:
                print(f"--seed {seed} fails on {pair[0]!r} and {pair[1]!r}")
                raise
            seed += 1
    print(f"{seed - args.seed:,} runs")


if __name__ == "__main__":
    main()
