from libc.stdint cimport uint64_t

from hoforest._kernels.lexer cimport hf_text


cdef extern from "heads.h" nogil:
    ctypedef struct hf_heads:
        pass
    hf_text hf_text_of(const char *data, size_t size)
    hf_heads *hf_heads_parse(hf_text text, const char **cause, int *line)
    void hf_heads_free(hf_heads *heads)
    uint64_t hf_heads_classify(const hf_heads *heads, hf_text label)
    int hf_head_child(const hf_heads *heads, uint64_t parent, const uint64_t *children, int count)


cdef class CompiledHeads:
    cdef hf_heads *heads
    cdef uint64_t classify(self, str label) except? 0
