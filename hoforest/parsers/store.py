"""The folder of one trained model, whose finished steps survive an interruption."""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hoforest.parsers.drivers.driver import Driver
from hoforest.parsers.drivers.programs import ParserError
from hoforest.trees.tree import Tree


def digest(settings: object, lines: Iterable[str]) -> str:
    """A fingerprint of the inputs of a step."""
    state = hashlib.sha256(json.dumps(settings).encode())
    for line in lines:
        state.update(f"\n{line}".encode())
    return state.hexdigest()


def read_receipt(product: Path) -> dict[str, Any]:
    """What was noted when `product` was finished; empty if it never was."""
    try:
        receipt = json.loads(_receipt(product).read_bytes())
    except (FileNotFoundError, ValueError):
        return {}
    return receipt if isinstance(receipt, dict) and product.exists() else {}


def keep(made: Path, product: Path, receipt: dict[str, Any]) -> None:
    """Move a finished file or folder into place. The receipt comes last, and vouches for it."""
    _receipt(product).unlink(missing_ok=True)
    if product.is_dir():
        shutil.rmtree(product)
    product.unlink(missing_ok=True)
    made.rename(product)
    _receipt(product).write_text(json.dumps(receipt), encoding="utf-8")


@contextmanager
def scratch(parent: Path | None = None) -> Iterator[Path]:
    """An empty folder for one run of a program, so that two attempts never share a file."""
    with tempfile.TemporaryDirectory(prefix="hoforest-", dir=parent) as name:
        yield Path(name).absolute()


def train_once(driver: Driver, trees: Sequence[Tree], folder: Path) -> str:
    """Make `folder`/model unless it is there from the same trees and settings; give its digest."""
    inputs = digest(driver.settings()[0], (str(Tree("", tree.children)) for tree in trees))
    if read_receipt(folder / "model").get("inputs") != inputs:
        folder.mkdir(parents=True, exist_ok=True)
        with scratch(folder) as work:
            try:
                model = driver.train(trees, work)
            finally:
                if (work / "log").exists():
                    (work / "log").replace(folder / "train.log")
            if not model.exists():
                raise ParserError("the trainer ended without writing a model")
            keep(model, folder / "model", {"inputs": inputs})
    return inputs


def _receipt(product: Path) -> Path:
    return product.with_name(product.name + ".json")
