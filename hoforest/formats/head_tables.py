"""Finding the head table that a user names."""

import os

from hoforest.errors import InputError
from hoforest.files.streams import read_text
from hoforest.trees.heads import BUILT_IN_TABLES, HeadTable, built_in_head_table


def head_table(name_or_path: str | os.PathLike[str]) -> HeadTable:
    """A built-in table by its name, or the table in a file.

    >>> head_table("penn").head_child("S", ["NP-SBJ", "VP", "."])
    1
    """
    if name_or_path in BUILT_IN_TABLES:
        return built_in_head_table(name_or_path)
    path = os.fspath(name_or_path)
    if path != "-" and not os.path.exists(path):
        raise InputError(
            f"no such file or built-in head table ({', '.join(BUILT_IN_TABLES)})", path
        )
    text = read_text(path)
    if not text.strip():
        raise InputError("the head table is empty", path)
    return HeadTable(text, path)
