cdef extern from "dialect.h" nogil:
    enum:
        HF_FEATURES
    int hf_dialect_of(const char *at, const char *end)
    char *hf_write_standard(char *out, int dialect, const char *at, const char *end)
    size_t hf_standard_room(size_t size)
