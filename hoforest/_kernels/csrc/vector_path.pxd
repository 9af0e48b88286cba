from libc.stdint cimport uint8_t

from hoforest._kernels.csrc.network cimport hf_routines
from hoforest._kernels.csrc.weights cimport hf_feature_routines


cdef extern from "vector_path.h" nogil:
    enum:
        HF_WIDE, HF_NARROW
    ctypedef struct hf_legacy_routines:
        void (*attend)(
            const float *, int, const float *, size_t, const float *, const uint8_t *, int, float *
        ) noexcept nogil
        float (*log_sum)(const float *, int, float *) noexcept nogil
    ctypedef struct hf_vector_path:
        const char *name
        const hf_feature_routines *features
        const hf_routines *network
        const hf_legacy_routines *legacy
    const hf_vector_path *hf_nth_vector_path(int number)
    const hf_vector_path *hf_choose_vector_path()
