from libc.stdint cimport uint8_t, uint32_t


cdef extern from "weights.h" nogil:
    enum:
        HF_MAX_ATOMS, HF_LANES
        WIDTH "HF_WIDE", RANK "HF_NARROW"
    ctypedef struct hf_template:
        uint32_t seed
        int number, value, size
        int atoms[12]
    ctypedef struct hf_vector_path:
        const char *name
        void (*locate)(
            const hf_template *, int, const uint32_t *, int, int, uint32_t *
        ) noexcept nogil
        void (*score)(
            const hf_template *, int, const uint32_t *, const float *, int, const float *, float *
        ) noexcept nogil
        void (*attend)(
            const float *, int, const float *, size_t, const float *, const uint8_t *, int, float *
        ) noexcept nogil
    const hf_vector_path *hf_choose_vector_path()
    void *hf_table_new(size_t bytes)
    void hf_table_free(void *table, size_t bytes)
    float hf_log(float x)
