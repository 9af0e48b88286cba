"""The examples in the pages under docs/."""

import importlib.util
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def example(name):
    """A script of examples/, as a module."""
    spec = importlib.util.spec_from_file_location(Path(name).stem, ROOT / "examples" / name)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", text)
