"""The kinds of bad input that callers tell apart: `hf_fault_kind` of csrc/arena.h, as errors."""

from hoforest.errors import InputError


class OtherWordsError(InputError):
    """Two trees of one sentence have different words."""
