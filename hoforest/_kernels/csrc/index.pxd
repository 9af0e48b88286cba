from libc.stdint cimport uint64_t

from hoforest._kernels.csrc.arena cimport hf_arena


cdef extern from "index.h" nogil:
    ctypedef struct hf_index:
        pass
    hf_index hf_index_new(hf_arena *arena, size_t expected)
    void hf_index_clear(hf_index *index)
    int hf_find(const hf_index *index, uint64_t key)
    int hf_intern(hf_arena *arena, hf_index *index, uint64_t key, int fresh)
    uint64_t hf_key(int a, int b)
