cdef extern from "heap.h" nogil:
    ctypedef struct hf_rank:
        double score
        int order
    void hf_heap_push(...)
    void hf_heap_pop(...)
