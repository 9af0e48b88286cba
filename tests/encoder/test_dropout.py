"""The dropout that draws one number for eight units."""

import pytest

pytestmark = pytest.mark.encoder


def test_it_drops_its_share_and_keeps_the_mean(torch):
    from hoforest.encoder.learning.dropout import Dropout

    torch.manual_seed(0)
    dropout, ones = Dropout(0.25), torch.ones(100_003)
    thinned = dropout(ones)
    assert thinned.unique().tolist() == pytest.approx([0, 4 / 3])
    assert thinned.mean().item() == pytest.approx(1, abs=0.01)
    assert dropout.eval()(ones) is ones


def test_a_pretrained_encoder_keeps_its_probabilities(torch):
    from hoforest.encoder.learning.dropout import Dropout, replace_dropout

    body = torch.nn.Sequential(torch.nn.Dropout(0.1), torch.nn.Sequential(torch.nn.Dropout(0.3)))
    replace_dropout(body.eval())
    found = [(each.p, each.training) for each in body.modules() if isinstance(each, Dropout)]
    assert found == [(0.1, False), (0.3, False)]
