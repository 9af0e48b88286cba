"""train --keep-going gives the model of the same files without their bad sentences."""

import pytest
from support.processes import sample, sentences

NAMES = "dev.charniak", "dev.berkeley", "dev.gold"


@pytest.fixture
def parts():
    gold = sample("dev.gold").splitlines(keepends=True)
    return [*map(sentences, NAMES[:2]), gold]


@pytest.fixture
def train(cli, tmp_path):
    def run(parts, *flags):
        for name, blocks in zip(NAMES, parts, strict=True):
            (tmp_path / name).write_bytes(b"".join(blocks))
        *lists, gold = (tmp_path / name for name in NAMES)
        (model := tmp_path / "m").unlink(missing_ok=True)
        done = cli(
            "train",
            *lists,
            "--gold",
            gold,
            "--dev",
            *lists,
            "--dev-gold",
            gold,
            "-o",
            model,
            *flags,
        )
        done.model = model.read_bytes() if model.exists() else None
        return done

    return run


@pytest.mark.parametrize("flags", ["--epochs 1 --threads 2", "--system kbest-combination"])
def test_bad_sentences_are_named_and_left_out(train, parts, flags):
    bad = 2, 5, 9, 14, 20, 29
    rest = [[block for i, block in enumerate(blocks) if i not in bad] for blocks in parts]
    charniak, berkeley, gold = parts
    charniak[2] = charniak[2].replace(b")\n", b"\n", 1)
    berkeley[5] = berkeley[6]
    gold[9] = gold[9].replace(b")\n", b"\n")
    gold[14] = b"(())\n"
    gold[20] = gold[20].replace(b"(", b"(\xff", 2)
    gold[29] = b"(TOP (NP (NN other)))\n"
    stopped = train(parts, *flags.split())
    assert (stopped.status, stopped.model) == (1, None)
    done = train(parts, "--keep-going", *flags.split())
    assert done.status == 0 and done.model == train(rest, *flags.split()).model
    assert done.err.count("hoforest: passed over ") == 12
    assert all(f"dev.gold:{line}: " in done.err for line in (10, 15, 21, 30))
    assert "6 of 30 training sentences" in done.err and "6 of 30 dev sentences" in done.err


def test_files_that_have_slipped_stop_it(train, parts):
    parts[2].append(parts[2].pop(3))
    done = train(parts, "--keep-going")
    assert (done.status, done.model) == (1, None)
    assert "dev.gold:4: " in done.err.partition("error: ")[2] and "in a row" in done.err


def test_nothing_but_bad_sentences_is_an_error(train, parts):
    done = train([*parts[:2], [b"(())\n"] * 30], "--keep-going")
    assert done.status == 1 and "nothing to train on" in done.err


def test_a_forest_file_is_sifted_too(cli, parts, sample, tmp_path):
    parts[2][4] = parts[2][7]
    (gold := tmp_path / "gold").write_bytes(b"".join(parts[2]))
    assert cli("forest", *sample.lists, "-o", tmp_path / "f").status == 0
    flags = "--gold", gold, "--keep-going", "--epochs", 1, "-o", tmp_path / "m"
    done = cli("train", tmp_path / "f", *flags)
    assert done.status == 0 and "on 29 sentences" in done.err
