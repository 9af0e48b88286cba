"""Model files: what they keep, and how damage to them is reported."""

import gzip
import pickle
import struct

import numpy as np
import pytest
from support.extraction import LOCAL
from support.samples import blueprint_of, forest_of, random_lists, random_weights

from hoforest import Decoder, InputError, Model
from hoforest._kernels.core import MODEL_VERSION, CompiledModel, pack_model

BLUEPRINT = blueprint_of(LOCAL, sources=2, bits=6, notes={"system": "default"})
DATA = BLUEPRINT.packed(random_weights(BLUEPRINT))
FORESTS = [forest_of(random_lists(seed, most_words=9)) for seed in range(10)]


def parses(model):
    return [(str(p), p.score) for forest in FORESTS for p in Decoder(model).kbest(forest, 3)]


def test_a_model_survives_files_compression_and_pickling(tmp_path):
    model = Model(DATA)
    model.save(tmp_path / "m.hfm")
    assert (tmp_path / "m.hfm").read_bytes() == DATA
    (tmp_path / "m.hfm.gz").write_bytes(gzip.compress(DATA))
    loaded = [Model.load(tmp_path / name) for name in ("m.hfm", "m.hfm.gz")]
    for copy in [*loaded, pickle.loads(pickle.dumps(loaded[0]))]:
        assert (copy.system, copy.sources, copy.templates) == ("default", 2, LOCAL)
        assert parses(copy) == parses(model)


def test_a_loaded_model_does_not_need_its_file(tmp_path):
    Model(DATA).save(path := tmp_path / "m.hfm")
    loaded = Model.load(path)
    path.write_bytes(bytes(len(DATA)))
    assert parses(loaded) == parses(Model(DATA))


def test_a_change_to_any_bit_is_refused():
    for bit in range(8 * len(DATA)):
        damaged = bytearray(DATA)
        damaged[bit // 8] ^= 1 << bit % 8
        with pytest.raises(InputError):
            CompiledModel(damaged)


def test_a_model_cut_off_anywhere_is_said_to_be():
    for size in range(8, len(DATA)):
        with pytest.raises(InputError, match=r"m\.hfm: the model is cut off"):
            Model(DATA[:size], "m.hfm")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "not a hoforest model"),
        (b"(S (NN a))\n", "not a hoforest model"),
        (pickle.dumps({}), "not a hoforest model"),
        (DATA + b"\n", "damaged"),
        (DATA.replace(b"\r\n", b"\n"), "not a hoforest model"),
        (DATA[:8] + struct.pack("<I", MODEL_VERSION + 1) + DATA[12:], "version .* upgrade"),
    ],
    ids=["empty", "trees", "pickle", "longer", "copied as text", "newer"],
)
def test_the_cause_is_named(tmp_path, data, cause):
    (tmp_path / "m.hfm").write_bytes(data)
    with pytest.raises(InputError, match=rf"m\.hfm: .*{cause}"):
        Model.load(tmp_path / "m.hfm")


@pytest.mark.parametrize(
    "change",
    [
        {"sources": 33},
        {"space": 9},
        {"objective": 9},
        {"beam": 0},
        {"temperature": 0},
        {"threshold": float("nan")},
        {"prune": 2},
        {"calibration": [2] * 11},
    ],
    ids=lambda change: next(iter(change)),
)
def test_impossible_settings_are_refused_despite_a_right_checksum(change):
    with pytest.raises(InputError, match="settings are impossible"):
        Model(pack_model(CompiledModel(DATA).settings | change, "", "", "{}"))


@pytest.mark.parametrize("objective", ["score", "votes", "marginals"])
@pytest.mark.parametrize("weight", [np.nan, np.inf, -np.inf, 3e38])
def test_absurd_weights_still_give_trees_of_the_sentence(objective, weight):
    blueprint = blueprint_of(LOCAL, objective=objective)
    weights = random_weights(blueprint)
    weights[::7] = weight
    decoder = Decoder(blueprint.model(weights))
    for forest in FORESTS:
        for parse in [decoder.decode(forest), *decoder.kbest(forest, 3)]:
            assert parse.tree.words() == forest.words
