"""Python's door to the compiled head tables."""

from cpython.mem cimport PyMem_Free, PyMem_Malloc

from hoforest._kernels.csrc.heads cimport *
from hoforest._kernels.csrc.text cimport hf_text_of

from hoforest.errors import InputError


cdef class CompiledHeads:
    def __cinit__(self, bytes text not None, str name):
        cdef const char *cause = NULL
        cdef int line = 0
        self.heads = hf_heads_parse(hf_text_of(text, len(text)), &cause, &line)
        if self.heads == NULL:
            raise InputError(cause.decode(), name, line)

    def __dealloc__(self):
        hf_heads_free(self.heads)

    cdef hf_head_class classify(self, str label) except? 0:
        cdef bytes text = label.encode("utf-8", "surrogateescape")
        return hf_heads_classify(self.heads, hf_text_of(text, len(text)))

    def head_child(self, str parent not None, children):
        cdef tuple labels = tuple(children)
        cdef int i, count = len(labels)
        if count == 0:
            raise ValueError("a phrase without children has no head")
        cdef hf_head_class *classes = <hf_head_class *>PyMem_Malloc(count * sizeof(hf_head_class))
        if classes == NULL:
            raise MemoryError
        try:
            for i in range(count):
                classes[i] = self.classify(labels[i])
            return hf_head_child(self.heads, self.classify(parent), classes, count)
        finally:
            PyMem_Free(classes)
