"""Head tables: which child of a phrase holds its head word. docs/heads.md gives the format."""

import os
import re
from collections import Counter
from collections.abc import Iterable
from functools import cache

from hoforest._kernels.heads import CompiledHeads

BUILT_IN_TABLES = ("penn", "ctb", "sinica", "marked", "generic")

# The labels of each treebank. Where two fit equally well, the earlier is taken.
_TAG_SETS = {
    "penn": r"S|SBARQ?|SINV|SQ|(WH)?(NP|PP|ADJP|ADVP)|VP|NML|NX|NAC|QP|PRN|PRT|CONJP|FRAG|INTJ|LST"
    r"|RRC|UCP|X|EDITED|NNP?S?|VB[DGNPZ]?|JJ[RS]?|RB[RS]?|PRP\$?|WP\$?|[PW]?DT|WRB|CC|CD|EX|FW|IN"
    r"|LS|MD|POS|RP|SYM|TO|UH|AUXG?|HYPH|AFX|NFP|-[LR]RB-|[,.:$#]|``|''",
    "ctb": r"[CDINPQV]P|ADJP|ADVP|CLP|DNP|DVP|LCP|FRAG|INTJ|LST|PRN|UCP|FLR|V(CD|CP|NV|PT|RD|SB)"
    r"|AD|AS|BA|CC|CD|CS|DE[CGRV]|DT|ETC|FW|IJ|JJ|LB|LC|M|MSP|N[NRT]|OD|ON|P|PN|PU|SB|SP|V[ACEV]",
    "sinica": r"S|[GNPVX]P|[NV]X?|D[EVR]P|\w+‧\w|(V[A-L]C?|V_|[NCDT][a-z]*|P)\d*(\[.*\])?|A|I|DE|DM"
    r"|SHI|YOU|[A-Z]+CATEGORY",
}
_NEUTRAL = ("", "S1", "TOP", "ROOT", "-NONE-")
_KNOWN_SHARE = 0.8  # well above the half that phrase labels reach over a foreign set of tags
_MARKED_SHARE = 0.1  # only phrases carry marks, and in flat trees they are few


class HeadTable:
    """The rules in `text`, compiled. `name` stands for them in messages.

    >>> table = HeadTable("VP left VB* VP")
    >>> table.head_child("VP", ["ADVP", "VBD", "NP"])
    1
    """

    def __init__(self, text: str, name: str = "head table") -> None:
        self.text = text
        self.name = name
        self.compiled = CompiledHeads(text.encode("utf-8", "surrogateescape"), name)

    def head_child(self, parent_label: str, child_labels: Iterable[str]) -> int:
        """The index of the child that holds the head word."""
        return self.compiled.choose(parent_label, child_labels)[0]

    def __reduce__(self) -> tuple[type["HeadTable"], tuple[str, str]]:
        return HeadTable, (self.text, self.name)

    def __repr__(self) -> str:
        return f"<HeadTable {self.name}>"


@cache
def built_in_head_table(name: str) -> HeadTable:
    """One of `BUILT_IN_TABLES`."""
    path = os.path.join(os.path.dirname(__file__), "tables", f"{name}.heads")
    with open(path, encoding="utf-8") as file:
        return HeadTable(file.read(), name)


def guess_head_table(labels: Iterable[str]) -> HeadTable:
    """The built-in table for these phrase labels and tags. Repeats count; a Counter will do.

    >>> guess_head_table(["IP", "NP", "NR", "VP", "VV", "PU"]).name
    'ctb'
    >>> guess_head_table(["SENT", "VN", "CLS", "NC"]).name
    'generic'
    """
    counts = Counter(labels)
    for label in _NEUTRAL:
        del counts[label]

    def share(pattern: str) -> float:
        matches = re.compile(f"({pattern})([-=].*)?").fullmatch
        return sum(n for label, n in counts.items() if matches(label)) / max(counts.total(), 1)

    if share(r".+\+[lrmc]?") >= _MARKED_SHARE:
        return built_in_head_table("marked")
    shares = {name: share(pattern) for name, pattern in _TAG_SETS.items()}
    best = max(shares, key=shares.__getitem__)
    return built_in_head_table(best if shares[best] >= _KNOWN_SHARE else "generic")
