"""The finished steps of an experiment, kept on disk so that it can go on after an interruption."""

import json
import zlib
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from hoforest.errors import InputError, UsageError
from hoforest.files.output import open_output
from hoforest.runtime.progress import notice

Result = dict[str, Any]
Step = Callable[[Path], Result]  # it is given a folder for its own files

_RESULT = "result.json"
_SETTINGS = "settings.json"


def run_steps(steps: Mapping[str, Step], folder: Path, title: str) -> dict[str, Result]:
    """Run, in order, those that have no result yet. A result is the last thing a step writes."""
    paths = {name: folder / name / _RESULT for name in steps}
    remaining = [name for name in steps if not paths[name].exists()]
    done = len(steps) - len(remaining)
    if done:
        notice(f"{title}: {done} of {len(steps)} steps are done already")
    for number, name in enumerate(remaining, done + 1):
        notice(f"{title}, step {number} of {len(steps)}: {name}")
        paths[name].parent.mkdir(parents=True, exist_ok=True)
        write_text(paths[name], json.dumps(steps[name](paths[name].parent)))
    return {name: _read_json(path) for name, path in paths.items()}


def claim(out: Path, settings: Result, inputs: Iterable[Path]) -> None:
    """Tie a folder to one experiment, so that steps of other data or settings are never mixed."""
    wanted = {**settings, **{path.name: _checksum(path) for path in inputs}}
    if any(out.glob(f"*/*/{_RESULT}")) and (out / _SETTINGS).exists():
        found = _read_json(out / _SETTINGS)
        if changed := [key for key in {**found, **wanted} if found.get(key) != wanted.get(key)]:
            raise UsageError(
                f"{out} holds an experiment that differs in {', '.join(changed)}; "
                "remove it, or choose another folder"
            )
    out.mkdir(parents=True, exist_ok=True)
    write_text(out / _SETTINGS, json.dumps(wanted, indent=2))


def write_text(path: Path, text: str) -> None:
    with open_output(path) as file:
        file.write(f"{text}\n".encode(errors="surrogateescape"))


def _read_json(path: Path) -> Result:
    try:
        return dict(json.loads(path.read_bytes()))
    except (ValueError, TypeError):
        raise InputError("the file is damaged; remove it, and run again", str(path)) from None


def _checksum(path: Path) -> int:
    checksum = 0
    for part in sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]:
        with part.open("rb") as file:
            while chunk := file.read(1 << 20):
                checksum = zlib.crc32(chunk, checksum)
    return checksum
