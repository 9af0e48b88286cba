import json
import random

import pytest
from support.samples import random_tree, random_words, text_of, varied

from hoforest import read_forests
from hoforest.formats import samples


def sample_files(file, count, sentences=25):
    rng, columns = random.Random(count), []
    for _ in range(sentences):
        tree = random_tree(rng, ["dog", *random_words(rng, 6)], chains=0)
        choices = [tree, *(varied(rng, tree, 0) for _ in range(4))]
        columns.append([text_of(rng.choice(choices)).replace("(S ", "(Z ") for _ in range(count)])
    return [file("".join(f"{tree}\n" for tree in trees)) for trees in zip(*columns, strict=True)]


def test_a_pool_votes_as_its_files_do_apart(cli, file, tmp_path):
    files = sample_files(file, 9)
    assert cli("pool", *files, "-o", tmp_path / "pool").status == 0
    for pool, apart in zip(read_forests(tmp_path / "pool"), read_forests(*files), strict=True):
        assert (pool.sources, pool.posteriors()) == (1, pytest.approx(apart.posteriors(), abs=1e-5))


def test_past_32_files_the_commonest_tree_comes_first(cli, file, tmp_path):
    files = [file(f"(S ({'VN'[number % 4 > 0]} a))\n(())\n(S (N c))\n") for number in range(60)]
    assert "hoforest pool" in cli("rerank", *files).err
    cli("pool", *files, "-o", tmp_path / "pool")
    lists = [*map(json.loads, cli("convert", tmp_path / "pool", "--to", "jsonl").out.splitlines())]
    assert [each["trees"] for each in lists] == [["(S (N a))", "(S (V a))"], [], ["(S (N c))"]]
    assert cli("rerank", tmp_path / "pool").out == "(S (N a))\n(())\n(S (N c))\n"


def test_a_failed_sample_has_no_vote(cli, file):
    done = cli("pool", file("(())\n(S (N b))\n"), file("(S (N a))\n(S (N b))\n"))
    assert done.out == "1\t1\n0\n(S (N a))\n\n1\t2\n0\n(S (N b))\n\n"


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ("(S (N a))\n(S (N c))\n", "file1:2: the words differ from those of "),
        ("(S (N a))\n", "file0:2: the files differ in length"),
        ("-1 (S (N a))\n-2 (S (V a))\n\n-1 (S (N b))\n\n", "file1:1: this sentence has 2 trees"),
        ("(S (N a))\n(S (N b)\n", "file1:2: a bracket is never closed"),
    ],
)
def test_bad_samples_leave_no_file(cli, file, tmp_path, second, message):
    done = cli("pool", file("(S (N a))\n(S (N b))\n"), file(second), "-o", tmp_path / "pool")
    assert (done.status, (tmp_path / "pool").exists()) == (1, False) and message in done.err


def test_too_many_files_are_refused(cli, file):
    done = cli("pool", *[file("(S (N a))\n")] * (samples.MOST_FILES + 1))
    assert done.status == 2 and "up to 1,000 files" in done.err
