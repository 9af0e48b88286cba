"""Signs that some lines are not one tokenised sentence each."""

import re
from collections.abc import Sequence

_WORD = re.compile(r"\S+", re.ASCII)
_TREE = re.compile(r"\([^\s()]*\s*\([^\s()]+ +[^\s()]+\) ?[()]|\([A-Z]+\d? +\([A-Z][^\s()]* +\(")
_LETTER = r"[^\W\d_]"
_UNSPACED = "\u0e00-\u0eff\u3040-\u30ff\u4e00-\u9fff"  # Thai, Lao, kana and Han
_MARKS = ",.;:?!\u3001\u3002\uff01\uff0c\uff1a\uff1b\uff1f"
_GLUED = re.compile(
    rf"{_LETTER}{{2}}[\"')\u201d]?[,;:?!]$"
    rf"|[{_UNSPACED}][\u3001\u3002\uff01\uff0c\uff1f]|[{_UNSPACED}]{{16}}"
)
_LAST_GLUED = re.compile(
    rf"({_LETTER}{{3}}|\))\.[\"')\u201d]?$"
)  # shorter ones may be abbreviations
_ODD_SPACES = re.compile(r"\S+\s\S+\s\S+\s\S")  # in one token, and so not those of ASCII
_TAGGED = re.compile(r".[_/|][A-Z][A-Za-z$]{0,5}$|.[_/|][.,]$")
_LEAST_FOR_COLUMNS = 8  # lines

_ADVICE = "parse takes one sentence a line, with spaces between its tokens"


def holds_trees(lines: Sequence[str]) -> bool:
    """Whether the lines are bracketed trees, and not text that quotes one now and then.

    >>> holds_trees(["(S (NP (N rain)) (VP (V fell)))"]), holds_trees(["( see ( a ) above )"])
    (True, False)
    """
    text = " ".join(word for line in lines for word in _WORD.findall(line))
    return bool(_TREE.search(text)) and 4 * text.count("(") > text.count(" ")


def misgiving(lines: Sequence[str]) -> str | None:
    """What is plainly wrong with the lines, if anything.

    >>> misgiving(["Well , it rained .", "Mr. Li works at Acme Inc."])
    >>> print(misgiving(["Well, it rained."]))  # doctest: +ELLIPSIS
    the text seems not to be tokenised, as in "Well,"; parse takes one sentence a line, ...
    """
    sentences = [words for line in lines if (words := _WORD.findall(line))]
    words = [word for sentence in sentences for word in sentence]
    apart = sum(not word.strip(_MARKS) for word in words)
    glued = [word for word in words if _GLUED.search(word)]
    glued += [last for *_, last in sentences if _LAST_GLUED.search(last)]
    if len(glued) > apart and 5 * len(glued) >= len(sentences):
        return (
            f'the text seems not to be tokenised, as in "{glued[0][:30]}"; '
            f"{_ADVICE}, and does not split words or sentences itself"
        )
    for first, *others in sentences:
        if not others and _ODD_SPACES.match(first):
            return f"only ASCII spaces and tabs part tokens, so {first[:30]!r} is one; {_ADVICE}"
    if len(words) > 2 and sum(bool(_TAGGED.search(word)) for word in words) > 0.8 * len(words):
        return f'the words seem to have tags, as in "{words[0][:30]}"; {_ADVICE}, and no tags'
    rows = sum(line.strip().count("\t") > 1 and line[:1].isdigit() for line in lines)
    singles = sum(len(sentence) == 1 for sentence in sentences)
    if len(sentences) >= _LEAST_FOR_COLUMNS and (
        2 * rows > len(sentences) or singles == len(words)
    ):
        return f"the text seems to have one word a line; {_ADVICE}"
    return None
