"""The notation of the Tsinghua Chinese Treebank."""

import pytest
from support.head_indices import EXAMPLE


@pytest.mark.parametrize(
    "text",
    [
        "[np-0 [/w 1/2/m ///w ]/w (/w a\u3000b/VH11[+ASP] ]\n",
        "word/n\n[ ]\n[dj-0 a/n b/n ] ，/w [dj-1 c/n d/n ]\n",
        "[ ]\n[np-0 a/n b/n ]\n",
        "[np-0 a/n " * 4000 + "b/n" + " ]" * 4000 + "\n",
    ],
    ids=["odd words", "odd sentences", "failure first", "deep"],
)
def test_round_trips(convert, text):
    assert convert(text, "tct") == text
    assert convert(convert(text, "conllu"), "tct") == text
    assert convert(convert(text, "marked"), "tct") == text.replace("(", "-LRB-")


def test_layouts(convert):
    assert (
        convert("\ufeff1 [np-0-1 a/n\r\n  [np b/n]]\r\n\r\n", "tct") == "[np-01 a/n [np- b/n ] ]\n"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[np-2 a/n b/n ]", "head indices of np-2"),
        ("[np-10 a/n b/n ]", "head indices of np-10"),
        ("[np-0 a/n\n[np-0 a/n ] ]", "the bracket [np-0 is never closed"),
        ("[np-0 a/n ] ]", "never opened"),
        ("[np-0 a ]", "expected word/tag"),
        ("[np-0 [np- ] ]", "has no words"),
    ],
)
def test_bad_tct(cli, file, text, message):
    run = cli("convert", path := file(EXAMPLE + text))
    assert run.status == 1 and f"{path}:2: " in run.err and message in run.err


def test_real_treebank(cli, shared):
    data = shared / "data" / "zh"
    assert cli("convert", data / "dev.tct", "--to", "tct").out == (data / "dev.tct").read_text()
    assert cli("convert", data / "dev.tct").out == (data / "dev.gold").read_text()
