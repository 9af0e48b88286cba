"""A limit on the size of files stands in for a full disk."""

import resource
import shlex
import sys

import pytest
from support.processes import ENVIRONMENT, finished, names, sample, write_lists

SCORER = shlex.join([sys.executable, "-c", "pass", "{model}"])


def _limit():
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))


@pytest.mark.parametrize(
    "command",
    [
        "train dev.charniak --gold dev.gold -o out",
        f"rescore dev.charniak dev.berkeley --model dev.gold --score-command {SCORER!r} -o out",
        "experiment . -o results",
    ],
)
def test_a_full_temporary_folder_is_named(tmp_path, command):
    for split in "train", "dev", "test":
        write_lists(tmp_path, split)
        (tmp_path / f"{split}.gold").write_bytes(sample(f"{split}.gold"))
    (folder := tmp_path / "temporary").mkdir()
    environment = {**ENVIRONMENT, "TMPDIR": str(folder)}
    status, messages = finished(
        *shlex.split(command), cwd=tmp_path, env=environment, preexec_fn=_limit
    )
    assert status == 1 and f"error: {folder}: " in messages and "set TMPDIR" in messages
    assert names(folder) == [] and "out" not in names(tmp_path)


def test_a_full_output_is_still_named(tmp_path):
    lists = write_lists(tmp_path)
    status, messages = finished("rerank", *lists, "-o", "out", cwd=tmp_path, preexec_fn=_limit)
    assert status == 1 and messages.endswith("hoforest: error: out: File too large\n")
