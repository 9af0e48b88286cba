from hoforest._kernels.csrc.heads cimport hf_head_class, hf_heads


cdef class CompiledHeads:
    cdef hf_heads *heads
    cdef hf_head_class classify(self, str label) except? 0
