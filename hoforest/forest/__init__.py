"""Packed forests: the public class, the ways to build one, and its views."""

from hoforest.forest.files import packed_records, read_forests, write_forests
from hoforest.forest.forest import Forest, as_batch, origin_of, record_of

__all__ = [
    "Forest",
    "as_batch",
    "origin_of",
    "packed_records",
    "read_forests",
    "record_of",
    "write_forests",
]
