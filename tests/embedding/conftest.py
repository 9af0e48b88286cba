from importlib.resources import files
from types import SimpleNamespace

import pytest

from hoforest import Model
from hoforest.formats.inputs import Inputs


@pytest.fixture(scope="session")
def sample():
    """The bundled dev sentences: their files, each one's two texts, and their gold trees."""
    folder = files("hoforest.sample")
    lists = [folder / "dev.charniak.zst", folder / "dev.berkeley.zst"]
    with Inputs(lists) as inputs:
        texts = [
            [bytes(blocks.text(index)) for blocks in batch.lists]
            for batch in inputs
            for index in range(batch.size)
        ]
    gold = folder / "dev.gold"
    trees = gold.read_text(encoding="utf-8").rstrip("\n").split("\n")
    return SimpleNamespace(lists=lists, texts=texts, gold=gold, trees=trees)


@pytest.fixture(scope="session")
def trained(cli, sample, tmp_path_factory):
    """trained(system) has the `path` of a model, the `model`, and the `flags` that name it."""
    made = {None: SimpleNamespace(path=None, model=None, flags=[])}

    def get(system):
        if system not in made:
            path = tmp_path_factory.mktemp("model") / "m.hfm"
            online = system not in ("recombination", "kbest-combination")
            flags = ["--system", system, "-o", path, "--threads", 1, *["--epochs", 1] * online]
            assert cli("train", *sample.lists, "--gold", sample.gold, *flags).status == 0
            made[system] = SimpleNamespace(
                path=path, model=Model.load(path), flags=["--model", path]
            )
        return made[system]

    return get
