"""The encoder inside a model file."""

import io
import zipfile
from dataclasses import replace

import pytest
from support.networks import random_archive

from hoforest.encoder.archive import Archive
from hoforest.encoder.interpolation import Interpolation
from hoforest.model import with_encoder, with_notes

ARCHIVE = random_archive(["NP", "S VP"], ["NN", "JJ"])


def rewritten(name, change):
    """The archive with one file changed, or left out if that gives None."""
    source = zipfile.ZipFile(io.BytesIO(ARCHIVE.packed()))
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for each in source.namelist():
            if (
                data := change(source.read(each)) if each == name else source.read(each)
            ) is not None:
                archive.writestr(each, data)
    return out.getvalue()


def version(path):
    return int.from_bytes(path.read_bytes()[8:12], "little")


def test_a_model_has_the_lowest_version_that_holds_it(encoded, trained):
    models = *map(trained, ("kbest-combination", "recombination", "early-update")), encoded
    assert [version(model.path) for model in models] == [1, 2, 2, 2]


def test_an_archive_comes_back_whole_and_outlives_new_notes(trained):
    model = with_notes(with_encoder(trained("default").model, ARCHIVE.packed()), more="notes")
    assert Archive.unpacked(model._compiled.encoder).packed() == ARCHIVE.packed()


@pytest.mark.parametrize(
    "damaged",
    [
        b"no archive",
        ARCHIVE.packed()[:-30],
        rewritten("encoder.json", lambda data: None),
        rewritten("encoder.json", lambda data: b"[]"),
        rewritten("encoder.json", lambda data: data.replace(b'"threshold"', b'"unheard of"')),
        rewritten("network.onnx", lambda data: None),
        rewritten("arc.f32", lambda data: data[:-4]),
    ],
    ids=range(7),
)
def test_an_archive_that_cannot_be_read(cli, sample, trained, tmp_path, damaged):
    with_encoder(trained("default").model, damaged).save(path := tmp_path / "m.hfm")
    for result in cli("info", path), cli("rerank", *sample.lists, "--model", path):
        assert (result.status, result.out) == (1, "")
        assert f"{path}: the model is damaged: its encoder is unreadable" in result.err


@pytest.mark.parametrize(
    "changes",
    [
        {"chains": [["NP"]]},
        {"tags": ["NN"]},
        {"tags": [1, 2]},
        {"tables": {}},
        {"with_lists": Interpolation(beam=0)},
        {"with_lists": Interpolation(brackets=(1.0,))},
    ],
    ids=str,
)
def test_an_archive_whose_pieces_do_not_fit(cli, sample, encoded, tmp_path, changes):
    with_encoder(encoded.model, replace(ARCHIVE, **changes).packed()).save(path := tmp_path / "m")
    result = cli("rerank", *sample.lists, "--model", path)
    assert (result.status, result.out) == (1, "") and "error: " in result.err


def test_the_checksum_covers_the_encoder(cli, encoded, tmp_path):
    data = encoded.path.read_bytes()
    for damaged in data[:-1000] + bytes([data[-1000] ^ 1]) + data[-999:], data[:-1000]:
        (tmp_path / "m").write_bytes(damaged)
        result = cli("info", tmp_path / "m")
        assert result.status == 1 and "encoder is unreadable" not in result.err
