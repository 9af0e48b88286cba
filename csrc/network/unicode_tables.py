"""Write unicode_tables.h from the Unicode Character Database that comes with Python 3.11.

Stored models depend on these tables, so they stay at that version of Unicode.
"""

import sys
import textwrap
import unicodedata
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path

VERSION = "14.0.0"
CODES = range(sys.maxunicode + 1)


def properties(character: str) -> int:
    """The flags of unicode.h. Python shows the last two only in how it lowers a sigma."""
    is_letter = character.isalpha()
    ends_word = [f"AΣ{character}{rest}".lower()[1] == "ς" for rest in ("", "A")]
    flags = (
        is_letter and character.isupper(),
        is_letter and character.islower(),
        is_letter and not (character.isupper() or character.islower()),
        character.isdigit(),
        character.isdecimal(),
        not ends_word[0],
        ends_word[0] and not ends_word[1],
    )
    return sum(flag << place for place, flag in enumerate(flags))


def described(code: int) -> tuple[int, int, int]:
    character = chr(code)
    return properties(character), unicodedata.combining(character), ord(character.lower()[0]) - code


def array(declaration: str, items: Iterable[object]) -> str:
    text = " ".join(f"{item},".replace(" ", "") for item in items).replace("(", "{")
    lines = textwrap.fill(text.replace(")", "}"), 100, break_on_hyphens=False)
    return f"static const {declaration}[] = {{\n{lines}\n}};\n"


def tables() -> str:
    runs = [(next(codes), *same) for same, codes in groupby(CODES, described)]
    decompositions = [
        (code, *(int(part, 16) for part in parts.split()), 0)[:3]
        for code in CODES
        if (parts := unicodedata.decomposition(chr(code))) and not parts.startswith("<")
    ]
    compositions = sorted(
        (first, second, place)
        for place, (whole, first, second) in enumerate(decompositions)
        if second and unicodedata.is_normalized("NFC", chr(whole))
    )
    return "\n".join(
        [
            f"/* Written by unicode_tables.py from the Unicode Character Database {VERSION}. */\n",
            array("run RUNS", runs),
            array("decomposition DECOMPOSITIONS", decompositions),
            "/* The places of those that are composed again, in the order of their parts. */",
            array("uint16_t COMPOSITIONS", (place for *_, place in compositions)),
        ]
    )


if __name__ == "__main__":
    if unicodedata.unidata_version != VERSION:
        sys.exit(f"this needs a Python whose Unicode is {VERSION}")
    Path(__file__).with_suffix(".h").write_text(tables(), "ascii")
