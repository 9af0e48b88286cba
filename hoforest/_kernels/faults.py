"""The kinds of bad input that callers tell apart: `hf_fault_kind` of csrc/arena.h, as errors."""

from hoforest.errors import InputError


class OtherWordsError(InputError):
    """Trees that should be of one sentence are of two, as when files have slipped."""
