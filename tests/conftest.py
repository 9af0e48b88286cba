import io
import os
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from hoforest.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real parser output beside the checkout."""
    folder = Path(os.environ.get("HOFOREST_SHARED", Path(__file__).parents[2] / "shared"))
    if not (folder / "data").is_dir():
        pytest.skip("needs the real parser output in ../shared")
    return folder


@pytest.fixture(scope="session")
def cli():
    """Run the command line in this process: cli("eval", gold, test) has status, out and err."""

    def run(*args):
        out, err = io.TextIOWrapper(io.BytesIO(), encoding="utf-8"), io.StringIO()
        with redirect_stdout(out), redirect_stderr(err):
            try:
                status = main([str(arg) for arg in args])
            except SystemExit as stop:
                status = stop.code
            sys.stdout.flush()
        return SimpleNamespace(
            status=status, out=out.buffer.getvalue().decode(), err=err.getvalue()
        )

    return run
