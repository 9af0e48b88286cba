from libc.stdint cimport uint64_t

from hoforest._kernels.csrc.text cimport hf_text


cdef extern from "heads.h" nogil:
    ctypedef struct hf_heads:
        pass
    ctypedef uint64_t hf_head_class
    hf_heads *hf_heads_parse(hf_text text, const char **cause, int *line)
    void hf_heads_free(hf_heads *heads)
    hf_head_class hf_heads_classify(const hf_heads *heads, hf_text label)
    int hf_head_child(
        const hf_heads *heads, hf_head_class parent, const hf_head_class *children, int count
    )
    enum:
        HF_BY_MARK
        HF_BY_DEFAULT
    int hf_head_rule(
        const hf_heads *heads, hf_head_class parent, const hf_head_class *children, int count
    )
