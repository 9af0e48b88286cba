"""Words as the pieces of a pretrained encoder."""

import pytest

from hoforest.encoder.pieces import Splitter

pytestmark = pytest.mark.encoder


@pytest.fixture
def tokenizer(bert):
    import tokenizers

    return tokenizers.Tokenizer.from_file(str(bert / "tokenizer.json"))


def spelt(tokenizer, words, window):
    """The windows, and the first and last piece of each word and end, all as text."""
    found = Splitter(tokenizer.to_str(), window).windows(words)
    windows = [[*map(tokenizer.id_to_token, pieces)] for pieces in found.pieces]
    joined = [piece for pieces in windows for piece in pieces]
    return windows, [(joined[a], joined[b]) for a, b in zip(found.first, found.last, strict=True)]


@pytest.mark.parametrize("window", [10, 11, 13, 64])
def test_each_word_finds_its_own_pieces_in_a_sentence_of_any_length(tokenizer, window):
    letters = "abcdefghijklmnopqrstuvwxyz"
    for count in range(1, 27):
        words = [a + letters[-i] * (i % 2) for i, a in enumerate(letters[:count])]
        windows, ends = spelt(tokenizer, words, window)
        assert all(len(w) <= window and (w[0], w[-1]) == ("[CLS]", "[SEP]") for w in windows)
        own = [(word[0], f"##{word[1]}" if word[1:] else word) for word in words]
        assert ends == [("[CLS]",) * 2, *own, ("[SEP]",) * 2]


def test_awkward_words_have_pieces_of_their_own(tokenizer):
    words = ["\u200b", "\u0301", "[SEP]", "-LRB-", "a" + "b" * 80 + "c", "é", "書"]
    expected = [("?", "?"), ("?", "?"), ("[", "]"), ("(", "("), ("a", "##c"), ("e", "e")]
    windows, ends = spelt(tokenizer, words, 64)
    assert ends[1:-1] == [*expected, ("[UNK]", "[UNK]")] and len(windows) == 1
