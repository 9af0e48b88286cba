from libc.stdint cimport int64_t


cdef extern from "utf8.h" nogil:
    int64_t hf_count_lines(const char *start, const char *end, const char **bad)
