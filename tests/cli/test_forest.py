"""A forest file stands in for its lists in every command."""

import pytest
from support.reading import berkeley, charniak, random_lists, write
from support.sample_files import ONLINE_SYSTEMS, gold_of, lists_of, training_arguments

from hoforest import Model


@pytest.fixture(scope="module")
def packed(cli, tmp_path_factory):
    path = tmp_path_factory.mktemp("forests") / "dev.hff"
    assert cli("forest", *lists_of("dev"), "-o", path, "--threads", 1).status == 0
    return path


@pytest.mark.parametrize(
    "command",
    [
        ("rerank",),
        ("rerank", "--kbest", 4, "--format", "jsonl"),
        ("oracle", "--gold", gold_of("dev")),
        ("oracle", "--gold", gold_of("dev"), "--prune", 0.05),
    ],
)
def test_it_gives_the_results_of_the_text(cli, packed, command):
    done = cli(command[0], packed, *command[1:])
    assert done.status == 0 and done == cli(command[0], *lists_of("dev"), *command[1:])


@pytest.mark.parametrize("system", ONLINE_SYSTEMS)
def test_it_trains_the_same_model_and_reranks_alike_with_it(cli, packed, tmp_path, system):
    models, arguments = [], training_arguments("dev", system)
    for name, lists in (("text", lists_of("dev")), ("packed", [packed])):
        dev = "--dev", *lists, "--dev-gold", gold_of("dev")
        assert cli("train", *lists, *arguments[2:], *dev, "-o", tmp_path / name).status == 0
        models.append(Model.load(tmp_path / name)._compiled)
    assert models[0].settings == models[1].settings and models[0].weights == models[1].weights
    flags = "--model", tmp_path / "text", "--kbest", 2
    done = cli("rerank", packed, *flags)
    assert done.status == 0 and done == cli("rerank", *lists_of("dev"), *flags)


def test_the_file_is_the_same_on_any_threads_and_when_packed_again(cli, packed, tmp_path):
    for inputs in (lists_of("dev"), [packed]):
        assert cli("forest", *inputs, "-o", tmp_path / "again", "--threads", 3).status == 0
        assert (tmp_path / "again").read_bytes() == packed.read_bytes()


def test_failed_sentences_keep_their_places(cli, tmp_path):
    first = write(tmp_path, charniak(random_lists(0, 600, failed=(0, 2, 599))), "first")
    second = write(tmp_path, berkeley(random_lists(0, 600, failed=(2, 256, 599))), "second")
    assert cli("forest", first, second, "-o", tmp_path / "f.hff").status == 0
    assert cli("rerank", tmp_path / "f.hff") == cli("rerank", first, second)


def test_it_must_stand_alone(cli, packed):
    done = cli("rerank", lists_of("dev")[0], packed)
    assert done.status == 1 and "dev.hff: a forest file holds all the lists" in done.err


def test_gold_trees_that_do_not_fit_are_refused(cli, packed, tmp_path):
    trees = gold_of("dev").read_text().splitlines(keepends=True)
    for lines, message in [
        (trees[:-1], "dev.hff:30: the files differ in length"),
        (trees + trees[:1], "gold:31: the files differ in length"),
        (trees[:4] + trees[5:] + trees[:1], "gold:5: word"),
    ]:
        done = cli("oracle", packed, "--gold", write(tmp_path, "".join(lines), "gold"))
        assert done.status == 1 and message in done.err
