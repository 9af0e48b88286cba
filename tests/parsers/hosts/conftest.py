"""Tiny models of the real parsers learn from the shortest trees of the bundled sample."""

from types import SimpleNamespace

import pytest
from support.sample_files import gold_of

from hoforest import Tree


@pytest.fixture(scope="session")
def short(tmp_path_factory):
    """The `path` of some trees to train on, and those of other sentences as `trees`."""

    def shortest(split, count):
        trees = map(Tree.from_string, gold_of(split).read_text("utf-8").rstrip("\n").split("\n"))
        whole = (Tree("TOP", tree.children) for tree in trees if len(tree.children) == 1)
        return sorted(whole, key=lambda tree: len(tree.words()))[:count]

    path = tmp_path_factory.mktemp("short") / "train.gold"
    path.write_text("".join(f"{tree}\n" for tree in shortest("train", 40)), "utf-8")
    return SimpleNamespace(path=path, trees=shortest("test", 30)[::-1])


@pytest.fixture(scope="module")
def torch():
    module = pytest.importorskip("torch")
    threads = module.get_num_threads()
    module.set_num_threads(1)
    module.manual_seed(0)
    yield module
    module.set_num_threads(threads)
