"""Pickles name the modules of their classes, and those of version 0.1 still load.

Never remake the file. That version decoded the first forest of v1/test.hff with
v1/early-update.hfm.zst and a beam of 2, and pickled one object of each class.
"""

import lzma
import pickle
from pathlib import Path

import pytest

import hoforest
from hoforest import Decoder, Model, read_forests

STORED = Path(__file__).parent


@pytest.fixture(scope="module")
def old():
    return pickle.loads(lzma.decompress((STORED / "objects-0.1.pickle.xz").read_bytes()))


@pytest.fixture(scope="module")
def parse():
    decoder = Decoder(Model.load(STORED / "v1/early-update.hfm.zst"), beam=2)
    return decoder.decode(next(read_forests(STORED / "v1/test.hff")))


@pytest.mark.parametrize(
    "name", ["Forest", "Model", "Decoder", "Parse", "Bracket", "Tree", "Arc", "InputError"]
)
def test_each_is_of_the_public_class(old, name):
    assert type(old[name]) is getattr(hoforest, name)


def test_the_forest_model_and_decoder_decode(old, parse):
    for decoder in old["Decoder"], Decoder(old["Model"], beam=2):
        found = decoder.decode(old["Forest"])
        assert (str(found), found.score) == (str(parse), parse.score)


def test_the_parse_and_its_parts_are_whole(old, parse):
    assert old["Parse"].tree == old["Tree"] == parse.tree
    assert old["Parse"].dependencies() == parse.dependencies()
    assert old["Arc"] == parse.dependencies()[0]
    assert old["Bracket"] == old["Parse"].brackets[0]
    assert old["Bracket"][:3] == parse.brackets[0][:3]
    assert old["Parse"].score == pytest.approx(parse.score)


def test_the_error_says_where(old):
    assert str(old["InputError"]) == "a.nbest:12: a bracket is never closed"
