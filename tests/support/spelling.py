"""The word features of csrc/network/spelling.c, by Python's own Unicode."""

import re
from itertools import groupby
from unicodedata import normalize

_ESCAPES = {
    **{"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"},
    **{"\\/": "/", "\\*": "*", "``": '"', "''": '"'},
}
_ESCAPED = re.compile("|".join(map(re.escape, _ESCAPES)))
_DIGITS = re.compile(r"\d+")
_LONGEST = 100  # characters of a word that count


def plain(word: str) -> str:
    return _ESCAPED.sub(lambda match: _ESCAPES[match[0]], normalize("NFC", word))[:_LONGEST]


def features(word: str) -> tuple[str, ...]:
    word = plain(word)
    form = _DIGITS.sub("0", word.lower())
    shape = "".join(kind for kind, _ in groupby(map(_kind, word)))[:5]
    if shape == "u":  # in a script without case, a word's length says more than its shape
        shape *= min(len(word), 5)
    size = len(form)
    return (
        f"w{form}",
        f"s{shape}",
        f"p{form[:1]}",
        f"P{form[:3]}" if size > 3 else f"c{form[:1]}",
        f"1{form[-1:]}",
        f"2{form[-2:]}" if size > 2 else f"c{form[1:]}",
        f"3{form[-3:]}" if size > 3 else f"c{form[2]}" if size == 3 else "3",
        f"4{form[-4:]}" if size > 4 else "4",
    )


def _kind(character: str) -> str:
    if character.isalpha():
        return "X" if character.isupper() else "x" if character.islower() else "u"
    return "0" if character.isdigit() else character
