cdef extern from "plain.h" nogil:
    const char *hf_plain_end(const char *at, const char *end)
