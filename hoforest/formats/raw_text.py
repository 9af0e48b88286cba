"""Signs that some lines are not one tokenised sentence each."""

import re
from collections import Counter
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
_TAG = re.compile(r"[A-Z][A-Z0-9$_.:+-]*|[A-Z][a-z]{1,2}[0-9]*")
_LEAST_ROWS, _LEAST_PLAIN_ROWS = 3, 8  # the latter where no tab, tag or number shows a column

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
    if _are_columns(lines):
        return (
            "the text seems to be in columns, such as one word a line with its tag; "
            f"{_ADVICE}, and reads columns only with --tags"
        )
    sentences = [words for line in lines if (words := _WORD.findall(line))]
    words = [word for sentence in sentences for word in sentence]
    apart = sum(not word.strip(_MARKS) for word in words)
    glued = [word for word in words if _GLUED.search(word)]
    glued += [last for *_, last in sentences if _LAST_GLUED.search(last)]
    if len(glued) > apart and 5 * len(glued) >= len(sentences):
        return (
            f'the text seems not to be tokenised, as in "{glued[0][:30]}"; '
            f"{_ADVICE}, and splits plain text only with --raw LANG"
        )
    for first, *others in sentences:
        if not others and _ODD_SPACES.match(first):
            return f"only ASCII spaces and tabs part tokens, so {first[:30]!r} is one; {_ADVICE}"
    if len(words) > 2 and sum(bool(_TAGGED.search(word)) for word in words) > 0.8 * len(words):
        return (
            f'the words seem to have tags, as in "{words[0][:30]}"; '
            f"{_ADVICE}, and reads tags only with --tags"
        )
    if len(words) == len(sentences) >= _LEAST_PLAIN_ROWS:
        return f"the text seems to be one column, with one word a line; {_ADVICE}"
    return None


def _are_columns(lines: Sequence[str]) -> bool:
    """Whether nearly all lines have the same number of fields, and not by chance."""
    content = [line.strip() for line in lines if line.strip() and not line.startswith("#")]
    if _of_one_width([line.split("\t") for line in content]):
        return True
    if not (rows := _of_one_width([*map(_WORD.findall, content)])):
        return False
    first, *others = zip(*rows, strict=True)
    return (
        first[:3] == ("1", "2", "3")
        or any(map(_are_tags, others))
        or (len(set(first)) >= _LEAST_PLAIN_ROWS and _has_blocks(lines))
    )


def _of_one_width(rows: list[list[str]]) -> list[list[str]]:
    """The rows of the usual width, if nearly all have it and it is more than 1."""
    for width, count in Counter(map(len, rows)).most_common(1):
        if width > 1 and count >= max(0.8 * len(rows), _LEAST_ROWS):
            return [row for row in rows if len(row) == width]
    return []


def _are_tags(column: Sequence[str]) -> bool:
    named = [field for field in column if any(map(str.isalnum, field))]
    return len(set(named)) > 1 and 2 * len(named) > len(column) and all(map(_TAG.fullmatch, named))


def _has_blocks(lines: Sequence[str]) -> bool:
    """Whether blank lines part runs of several lines, as they part sentences in columns."""
    blanks = sum(not line.strip() for line in lines[1:-1])
    return 0 < 3 * blanks < len(lines)
