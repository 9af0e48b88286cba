cdef extern from "dialect.h" nogil:
    enum:
        HF_SHAPES, HF_COUNTS
    ctypedef enum hf_refusal:
        HF_ACCEPTED, HF_OUT_OF_MEMORY
    ctypedef struct hf_reading:
        int dialect, unheeded, at_odds
        bint named, has_traces
        long counts[HF_COUNTS]
    void hf_guess_dialect(hf_reading *reading, const char *at, const char *end)
    hf_refusal hf_watch(hf_reading *reading, const char *at, const char *end, const char **tree)


cdef extern from "rewriting.h" nogil:
    hf_refusal hf_write_standard(
        hf_reading *reading, char **out, const char *at, const char *end, bint sound,
        const char **tree
    )
    size_t hf_standard_room(size_t size)
