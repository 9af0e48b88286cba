"""Training with an encoder, from end to end."""

import pytest
from support.sample_files import gold_of, lists_of

from hoforest.evaluation import bracket_counts, f1

pytestmark = pytest.mark.encoder
pytest.importorskip("torch", reason="needs the extra train-encoder")


def test_the_small_encoder_learns_its_treebank(cli, tmp_path):
    """It is shown the test trees, so it must beat the lists there."""
    model, gold = tmp_path / "m.hfm", gold_of("test")
    flags = "--encoder", "small", "--encoder-epochs", 8, "--treebank", gold, "--threads", 1
    assert cli("train", *lists_of("dev"), "--gold", gold_of("dev"), *flags, "-o", model).status == 0
    scores = [
        f1(
            bracket_counts(
                gold, cli("rerank", *lists_of("test"), "--model", model, *sure).out.splitlines()
            )
        )
        for sure in ([], ["--sure", 0])
    ]
    assert scores[0] > scores[1] + 1
