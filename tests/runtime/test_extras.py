"""Optional libraries: what they find when they load, and what is said when they do not."""

import os
import sys
from importlib import metadata
from pathlib import Path

import pytest
from support.processes import ENVIRONMENT, finished

from hoforest import UsageError
from hoforest.runtime.extras import import_extra, require_extra

MODEL = Path(__file__).parents[1] / "stored/v2/small.hfm.zst"
VARIABLE = "ORT_DISABLE_TELEMETRY"
WITNESS = f"""import os
open(os.path.join(os.path.dirname(__file__), "seen"), "a").write(os.getenv("{VARIABLE}", "-"))
raise ImportError("only a stand-in")
"""


@pytest.fixture
def seen(tmp_path):
    """seen(*command, **variables) is the value that stand-ins for the libraries found."""
    (folder := tmp_path / "libraries").mkdir()
    for library in "onnxruntime", "torch":
        (folder / f"{library}.py").write_text(WITNESS)

    def run(*command, python=("-m", "hoforest"), **variables):
        environment = {name: value for name, value in ENVIRONMENT.items() if name != VARIABLE}
        environment["PYTHONPATH"] += f"{os.pathsep}{folder}"
        status, messages = finished(*command, python=python, env=environment | variables)
        assert status != 0 and "cannot be imported: only a stand-in" in messages
        return set((folder / "seen").read_text())

    return run


@pytest.mark.parametrize(("variables", "expected"), [({}, "1"), ({VARIABLE: "0"}, "0")])
def test_telemetry_is_off_when_a_model_opens_unless_the_user_has_chosen(
    seen, file, variables, expected
):
    assert seen("parse", file("Rain fell ."), "--model", MODEL, **variables) == {expected}


def test_telemetry_is_off_before_any_library_of_training_loads(seen, sample, tmp_path):
    assert seen("train", "--gold", sample.gold, "--encoder", "small", "-o", tmp_path / "m") == {"1"}


def test_telemetry_is_off_in_a_worker_that_inherits_nothing(seen):
    script = (
        "import hoforest, multiprocessing, sys\n"
        "with multiprocessing.get_context('spawn').Pool(1) as pool:\n"
        "    pool.apply(hoforest.Parser, [hoforest.Model.load(sys.argv[1])])"
    )
    assert seen(MODEL, python=("-c", script)) == {"1"}


@pytest.mark.parametrize("check", [import_extra, require_extra])
def test_the_command_for_a_missing_extra_works_in_any_folder(monkeypatch, check):
    requirements = ["numpy>=1", 'ink>=2; extra == "plot"', 'pen; extra == "plot"']
    monkeypatch.setattr(metadata, "requires", lambda name: [*requirements, 'x; extra == "a-plot"'])
    monkeypatch.setitem(sys.modules, "ink", None)
    with pytest.raises(UsageError, match=r'^ink is not inst.*\[plot\].*install "ink>=2" "pen"$'):
        check("ink", "plot")
