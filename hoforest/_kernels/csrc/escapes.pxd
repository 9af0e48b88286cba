from hoforest._kernels.csrc.text cimport hf_text


cdef extern from "escapes.h" nogil:
    char *hf_write_leaf(char *out, hf_text tag, hf_text word)
    size_t hf_leaf_room(hf_text tag, hf_text word)
    hf_text hf_unescape(char *room, hf_text word)
