"""Check that each `.pxi` of an extension comes after the files whose definitions it uses.

Cython accepts some forward references, and reports others far from their cause. `setup.py` runs
this check first, so this file imports nothing of the package.
"""

import re
from collections.abc import Iterator
from pathlib import Path

_INCLUDE = re.compile(r'^include "(.+)"$', re.MULTILINE)
_PROSE = re.compile(r"\"\"\".*?\"\"\"|\"(?:\\.|[^\"\n])*\"|'(?:\\.|[^'\n])*'|#[^\n]*", re.DOTALL)
_TYPE = re.compile(r"^cdef (?:struct|class) (\w+).*:$|^ctypedef .*?\(\*(\w+)\)", re.MULTILINE)
_FUNCTION = re.compile(r"^c?def [\w *]*?(\w+)\(", re.MULTILINE)
_BLOCK = re.compile(r"^cdef (?:enum|extern).*\n((?: .*\n|\n)*)", re.MULTILINE)
_DECLARED = re.compile(r"^cdef struct (\w+)$", re.MULTILINE)
_CONSTANT = re.compile(r"(?<![\w.])[A-Z][A-Z_]+\b")
_USE = re.compile(r"(?<![\w.])(?:[A-Z]\w*|\w+(?=\())")  # types, constants and calls


def misplaced(module: Path) -> Iterator[str]:
    """A message for each file that uses something from a later one."""
    names = _INCLUDE.findall(module.read_text("utf-8"))
    texts = {name: _PROSE.sub("", (module.parent / name).read_text("utf-8")) for name in names}
    homes: dict[str, str] = {}
    for name, text in texts.items():
        for defined in _definitions(text):
            homes.setdefault(defined, name)
    for place, (name, text) in enumerate(texts.items()):
        for used in dict.fromkeys(_USE.findall(text)):
            if homes.get(used) in names[place + 1 :] and used not in _DECLARED.findall(text):
                yield f"{module}: {name} uses {used}, so include it after {homes[used]}"


def _definitions(text: str) -> Iterator[str]:
    yield from (struct or pointer for struct, pointer in _TYPE.findall(text))
    yield from _FUNCTION.findall(text)
    for block in _BLOCK.findall(text):
        yield from _CONSTANT.findall(re.sub(r"=.*|except.*", "", block))
