"""Curly quotes, dashes and ellipses, for a network whose treebank has them only in ASCII."""

from hoforest.encoder.spelling import UNKNOWN, Vocabulary

# Each mark as the Penn Treebank writes it, and as most others do.
_MARKS = {
    **dict.fromkeys("\u201c\u201d\u201e\u201f\xab\xbb", ('"', '"')),  # double quotes, guillemets
    **dict.fromkeys("\u2018\u201a\u201b\u2039", ("`", "'")),  # single quotes that open
    **dict.fromkeys("\u2019\u203a\u02bc", ("'", "'")),  # those that close, and the apostrophe
    **dict.fromkeys("\u2010\u2011\u2012\u2212", ("-", "-")),  # hyphens, figure dash and minus
    **dict.fromkeys("\u2013\u2014\u2015", ("--", "-")),  # en dash, em dash and quotation dash
    "\u2026": ("...", "..."),
}
_STYLES = [{ord(mark): forms[style] for mark, forms in _MARKS.items()} for style in range(2)]


def familiar(word: str, vocabulary: Vocabulary) -> str:
    """The word or one of its two plain spellings: the first that has the fewest unknown features.

    A word that the vocabulary has therefore stays as it is, since all its features are known.

    >>> vocabulary = Vocabulary.of_words(["n't", "--", "\u201c"] * 2)
    >>> [familiar(word, vocabulary) for word in ("n\u2019t", "\u2014", "\u201c")]
    ["n't", '--', '\u201c']
    """
    if word.isascii() or _MARKS.keys().isdisjoint(word):
        return word
    spellings = [word, *map(word.translate, _STYLES)]
    unknown = (vocabulary.numbers(spellings)[1:-1] == UNKNOWN).sum(axis=1)
    return spellings[int(unknown.argmin())]
