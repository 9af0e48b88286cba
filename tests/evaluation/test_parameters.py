import pytest

from hoforest.errors import InputError
from hoforest.evaluation.parameters import Parameters, read_parameters

EVERY_KEY = """\
## a comment
DEBUG 1
MAX_ERROR 3   # and another
  cutoff_len\t25
LABELED\u00a00

DELETE_LABEL #
DELETE_LABEL_FOR_LENGTH -NONE-
QUOTE_LABEL POS
EQ_LABEL A B
EQ_WORD 1\u200a000 1000"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_every_key(tmp_path, encoding, newline):
    path = tmp_path / "my.prm"
    path.write_text(EVERY_KEY, encoding=encoding, newline=newline)
    words = {("1\u200a000", "1000"), ("1000", "1\u200a000")}
    assert read_parameters(path) == Parameters(
        True, 3, 25, False, {"#"}, {"-NONE-"}, {"POS"}, {("A", "B"), ("B", "A")}, words
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("DELETE TOP", "unknown key 'DELETE'"),
        ("CUTOFF_LEN forty", "whole number"),
        ("DELETE_LABEL", "one value"),
        ("DELETE_LABEL , .", "one value"),
        ("EQ_LABEL ADVP", "two values"),
    ],
)
def test_a_bad_line_is_named(tmp_path, line, cause):
    path = tmp_path / "my.prm"
    path.write_text(f"LABELED 1\n{line}\n")
    with pytest.raises(InputError, match=f"my.prm:2: .*{cause}"):
        read_parameters(path)


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(InputError, match="english, chinese"):
        read_parameters("german")
