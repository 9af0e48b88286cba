import pytest

from hoforest import Forest, InputError


def flat(*words):
    return "(NP " + " ".join(f"(N {word})" for word in words) + ")"


@pytest.mark.parametrize(
    "spellings",
    [("``", '"', "\u201c"), ("''", '"'), ("`", "'"), ("it's", "it\u2019s"), ("a b", "a\xa0b")],
)
def test_spellings_of_one_word(spellings):
    assert Forest.from_nbest(*map(flat, spellings)).words == [spellings[0]]


@pytest.mark.parametrize(
    ("other", "reason", "shown"),
    [
        (["New York", "is", "n't", "near"], "the text is the same", "here:  New York | is | n't"),
        (["New", "York", "isn't", "near"], "the text is the same", "there: New | York | is | n't"),
        (["New", "York", "is", "not", "near"], "seems the same sentence", "is | not | near"),
        (["Gulls", "call"], "slipped", "here:  Gulls call"),
    ],
)
def test_only_another_sentence_is_called_a_slip(other, reason, shown):
    with pytest.raises(InputError) as caught:
        Forest.from_nbest(flat("New", "York", "is", "n't", "near"), flat(*other))
    message = str(caught.value)
    assert reason in message and shown in message
    assert ("slipped" in message) != ("the tokens differ" in message)


def test_two_sentences_in_one_list_are_no_slip():
    with pytest.raises(InputError, match="in the same list; is a blank line missing"):
        Forest.from_nbest([flat("Gulls", "call"), flat("Tides", "turn")])


def test_other_tokens_never_stop_a_run_that_keeps_going(cli, file):
    first, second = (
        file("".join(flat(f"w{number}", *words) + "\n" for number in range(8)))
        for words in (["can", "not"], ["cannot"])
    )
    run = cli("rerank", first, second, "--keep-going")
    assert run.status == 0 and "passed over: 8" in run.err and "slipped" not in run.err


def test_eval_says_so_too(cli, file):
    assert "the tokens differ" in cli("eval", file(flat("can", "not")), file(flat("cannot"))).err
