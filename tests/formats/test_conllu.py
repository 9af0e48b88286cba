import pytest
from support.head_indices import conll


@pytest.mark.parametrize(
    ("heads", "message"), [((2, 1), "form a tree"), ((0, 3), "past"), ("0_", "head")]
)
def test_bad_conll(cli, file, heads, message):
    run = cli("convert", file(conll("ab", heads)), "--to", "tct")
    assert run.status == 1 and message in run.err
