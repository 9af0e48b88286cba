"""Files of every released format version open, whole, and give the trees they always gave.

Never remake the files in stored/. They were made from the bundled sample: each model by
`hoforest train dev.charniak.zst dev.berkeley.zst --gold dev.gold --system SYSTEM`, and the forest
file by `hoforest forest` from the first twelve test sentences.
"""

import json
from pathlib import Path

import pytest

from hoforest import Model, read_forests
from hoforest.training.systems import SYSTEMS

STORED = Path(__file__).parent / "v1"


def test_the_forest_file_is_whole():
    forests = list(read_forests(STORED / "test.hff"))
    expected = json.loads((STORED / "forests.json").read_text())
    assert [[" ".join(f.words), f.sources, f.tree_count] for f in forests] == expected


@pytest.mark.parametrize("system", SYSTEMS)
def test_a_model_gives_the_same_trees_and_scores(cli, system):
    model = STORED / f"{system}.hfm.zst"
    assert (Model.load(model).system, Model.load(model).sources) == (system, 2)
    done = cli("rerank", STORED / "test.hff", "--model", model, "--format", "jsonl")
    found = [json.loads(line) for line in done.out.splitlines()]
    expected = [line.split("\t") for line in (STORED / f"{system}.trees").read_text().splitlines()]
    assert [parse["tree"] for parse in found] == [tree for _, _, tree in expected]
    for parse, (score, confidence, _) in zip(found, expected, strict=True):
        assert parse["score"] == pytest.approx(float(score), rel=1e-4, abs=1e-4)
        assert parse["confidence"] == pytest.approx(float(confidence), abs=1e-3)
