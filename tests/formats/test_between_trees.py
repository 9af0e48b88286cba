"""What stands around trees, and files that hold none."""

import json

import pytest


@pytest.mark.parametrize(
    "other",
    [
        "<HEADLINE>(late edition)</HEADLINE>\n",
        "<TITLE>\nBoats (AP Photo)\n(a (very) short note)\n</TITLE>\n",
        "<TEXT>\n12 boats sail.\nThey sink.\n<BR>\n",
        "/*\n12 trees\n\n(S (A no))\n*/\n",
        "/~*\nquery: (NP exists)\n*~/\n",
        "<!-- left out:\n(S (A no))\n-->\n",
        "/* " + "(S (A no))\n" * 40_000 + "*/\n",
    ],
    ids=["element", "lines", "text", "comment", "corpus-search", "sgml-comment", "long"],
)
def test_text_and_comments_are_no_trees(convert, other):
    text = f"{other}<S ID=1>(A a)</S>\n{other}<P>(S (B b))</P>\n{other}"
    assert convert(text, "tokens") == "a\nb\n"


@pytest.mark.parametrize("lists", ["-1\t(A a)\n-2\t(B a)\n\n", "2\t1\n-1\n(A a)\n-2\n(B a)\n\n"])
def test_block_comments_between_lists(convert, lists):
    comment = "/*\n3 runs\n\n(S (A no))\n*/\n"
    records = convert((comment + lists) * 2, "jsonl").splitlines()
    assert [json.loads(record)["scores"] for record in records] == [[-1, -2]] * 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(A a)\n/* note\n(B b)\n", ':2: a comment is never closed, at "/* note"'),
        ("(S (L (x) (R )y))\n", ":1: a word holds an unpaired bracket"),
        ("(S (NN a)b) (NN c(d))\n", 'an unpaired bracket (write -RRB-), at ")b) (NN'),
        ("(A a)\nKilled by \x1b signal\n", ':2: expected a tree or a score, at "Killed by ? sig'),
        (
            "#4:4.[9] NP(Head:Nab:船)#。(PERIODCATEGORY)\n",
            ':1: there are only comments, such as "#4',
        ),
        ("船" * 40 + "\n", f'at "{"船" * 20}..."; hoforest reads trees in brackets'),
    ],
)
@pytest.mark.parametrize("command", ["convert", "rerank"])
def test_a_refusal_quotes_the_text(cli, file, command, text, message):
    run = cli(command, file(text))
    assert run.status == 1 and message in run.err


EXPORT = "#BOS 7\nEs\t\tPPER\t--\tSB\t500\n(\t\t$(\t--\t--\t0\n#500\t\tS\t--\t--\t0\n#EOS 7\n"
TIGER = '<s id="a"><graph><terminals>\n<t id="1" word="(" pos="$("/></terminals></graph></s>\n'


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (EXPORT, ":1: this is the Negra export format"),
        ("%% word\ttag\tmorph\tedge\tparent\n" + EXPORT, ":2: this is the Negra export format"),
        ("#FORMAT 3\r\n#BOT WORDTAG\r\n1\tNN\tY\tnoun\r\n", ":1: this is the Negra export format"),
        ("<corpus>\n" + TIGER, ":2: this is TIGER-XML"),
        ("<alpino_ds>\n<sentence>(niet waar)</sentence></alpino_ds>", ":1: this is Alpino's XML"),
        ('<SENT>\n<NP><w cat="N">mer</w></NP></SENT>\n', ":2: this is XML"),
        ("<?xml version='1.0'?>\n<S><NP>rain</NP></S>\n", ":1: this is XML or SGML with no trees"),
    ],
)
@pytest.mark.parametrize("command", ["convert {}", "eval {0} {0}", "info {}", "rerank {}"])
@pytest.mark.parametrize("in_folder", [False, True])
def test_other_treebank_formats_are_refused_by_name(cli, file, command, text, name, in_folder):
    path = file(text)
    run = cli(*command.format(path.parent if in_folder else path).split())
    assert run.status == 1 and f"{path}{name}" in run.err
    assert "convert it to trees in brackets" in run.err


def test_xml_around_trees_is_read(convert):
    text = '<?xml version="1.0"?>\n<token id="1"/>\n<parse>(ROOT (NP (NN rain)))</parse>\n'
    assert convert(text, "tokens") == "rain\n"
