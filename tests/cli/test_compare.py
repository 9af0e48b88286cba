import json

import pytest


@pytest.fixture
def files(tmp_path):
    gold = [f"(S (NP (NN a{i})) (VP (VB b)))\n" for i in range(40)]
    flat = [f"(S (NN a{i}) (VB b))\n" for i in range(40)]
    texts = {"gold": gold, "a": flat[:20] + gold[20:], "b": ["(())\n", *gold[1:]]}
    for name, lines in texts.items():
        (tmp_path / name).write_text("".join(lines))
    return [tmp_path / name for name in texts]


def test_a_clear_gain_is_significant(cli, files):
    result = cli("compare", *files, "--json", "--samples", 2000)
    found = json.loads(result.out)
    assert (found["a"]["f1"], found["b"]["f1"]) == (80, pytest.approx(200 * 117 / 237))
    low, high = found["difference"]["interval"]
    assert 0 < low < found["difference"]["f1"] < high
    assert max(found["bootstrap_p"], found["randomisation_p"]) < 0.01
    assert f"{files[2]}: 1 of 40 sentences count as wholly wrong" in result.err


def test_the_table_depends_on_the_seed_alone(cli, files):
    runs = (cli("compare", *files, "--seed", seed, "--samples", 50) for seed in (1, 1, 2))
    first, again, other = (run.out for run in runs)
    assert first == again and first.splitlines()[1:4] != other.splitlines()[1:4]
    assert first.splitlines()[3].startswith("B - A  +18.73")


@pytest.mark.parametrize("flag", [("--samples", 0), ("--seed", -1), ("--confidence", 95)])
def test_bad_usage(cli, files, flag):
    assert cli("compare", *files, *flag).status == 2
