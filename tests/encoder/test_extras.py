"""Whoever has no use for an encoder pays nothing for it. The others are told what to install."""

import sys

import pytest
from support.networks import STATES, with_random_encoder
from support.processes import imported_by

HEAVY = {"numpy", "onnxruntime", "tokenizers", "torch", "transformers", "hoforest.encoder"}
FOR_TRAINING = ["torch", "onnx", "onnxruntime", "safetensors"]


def test_reranking_without_an_encoder_imports_nothing_heavy(sample, trained, tmp_path):
    imported = imported_by("rerank", *sample.lists, *trained("default").flags, "-o", tmp_path / "o")
    assert "hoforest.batch.rerank" in imported and not imported & HEAVY


def test_training_without_an_encoder_needs_no_extra(sample, tmp_path):
    flags = "--gold", sample.gold, "--epochs", 1, "-o", tmp_path / "m"
    assert imported_by("train", *sample.lists, *flags) & HEAVY == {"numpy", "hoforest.encoder"}


@pytest.mark.parametrize("missing", ["onnxruntime", "tokenizers"])
def test_reranking_names_its_extra(cli, sample, trained, monkeypatch, tmp_path, missing):
    model = with_random_encoder(trained("default").model, ["NP"], ["NN"], states=STATES)
    model.save(tmp_path / "m")
    monkeypatch.setitem(sys.modules, missing, None)
    if missing == "tokenizers":
        monkeypatch.setattr("hoforest.encoder.runner.open_session", id)
    else:
        monkeypatch.setattr("hoforest.encoder.runner.Splitter", lambda *_: None)
    result = cli("rerank", *sample.lists, "--model", tmp_path / "m", "-o", tmp_path / "out")
    assert result.status == 2 and [path.name for path in tmp_path.iterdir()] == ["m"]
    assert f"{missing} is not installed" in result.err and "the extra [encoder]" in result.err


@pytest.mark.parametrize("missing", FOR_TRAINING)
def test_training_names_its_extra(cli, sample, monkeypatch, tmp_path, missing):
    for name in FOR_TRAINING:
        monkeypatch.setitem(sys.modules, name, None if name == missing else sys)
    flags = "--gold", sample.gold, "--encoder", "some/bert", "-o", tmp_path / "m"
    result = cli("train", *sample.lists, *flags)
    assert result.status == 2 and not any(tmp_path.iterdir())
    assert f"{missing} is not installed" in result.err and "[train-encoder]" in result.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--encoder", "small", "--order", 4], "order goes from 0 to 3, not 4"),
        (["--encoder", "small", "--order", -1], "order goes from 0 to 3, not -1"),
        (["--order", 0], "to default with an encoder"),
        (["--system", "early-update", "--order", 0], "order goes from 1 to 3"),
        (["--system", "early-update", "--encoder", "small"], "encoder does not apply"),
        (["--encoder", ""], "the encoder is tiny, small, or"),
        (["--encoder-epochs", 2], "go with an encoder"),
        (["--treebank", __file__], "add --encoder tiny"),
    ],
)
def test_usage_errors(cli, sample, tmp_path, flags, message):
    result = cli("train", *sample.lists, "--gold", sample.gold, *flags, "-o", tmp_path / "m")
    assert result.status == 2 and message in result.err and not any(tmp_path.iterdir())
