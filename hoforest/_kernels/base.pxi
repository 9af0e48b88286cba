# What the kernels use of csrc/, where each declaration is explained.

from libc.math cimport INFINITY, NAN, exp, expf, fabs, isfinite, isnan, log, sqrtf
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.stdio cimport snprintf
from libc.stdlib cimport calloc, free, qsort
from libc.string cimport memchr, memcmp, memcpy, memmove, memset, strlen


cdef extern from "hoforest.h" nogil:
    ctypedef enum hf_status:
        HF_OK, HF_BAD_INPUT, HF_BAD_ARGUMENT, HF_NO_MEMORY, HF_IO_ERROR
    enum:
        HF_MAX_BEAM
    ctypedef struct hf_hyperedges:
        size_t n_words, n_nodes, n_edges, n_scores
        const char *const *words
        const char *const *labels
        const int *spans
        const int *heads
        const int *tail_starts
        const int *tails
        const float *node_scores
        const float *edge_scores


cdef extern from "text.h" nogil:
    ctypedef struct hf_text:
        const char *data
        size_t size
    hf_text hf_text_of(const char *data, size_t size)
    bint hf_text_equal(hf_text a, hf_text b)
    bint hf_text_is(hf_text text, const char *string)
    bint hf_is_space(char c)
    uint64_t hf_mix(uint64_t hash, uint64_t value)
    uint64_t hf_hash(hf_text text)
    bint hf_is_root_label(hf_text label)
    bint hf_is_trace_tag(hf_text tag)
    bint hf_is_punctuation_tag(hf_text tag)
    hf_text hf_category(hf_text label)
    bint hf_same_word(hf_text a, hf_text b)
    uint64_t hf_word_hash(hf_text word)


cdef extern from "arena.h" nogil:
    ctypedef struct hf_fault:
        int source
        int64_t line
        char cause[1024]
    ctypedef struct hf_arena:
        hf_fault fault
    ctypedef struct hf_buffer:
        char *data
        size_t size
    ctypedef struct hf_mark:
        pass
    hf_status hf_protect(hf_arena *arena, void (*step)(void *) noexcept nogil, void *job)
    void hf_fail(hf_arena *arena, int source, int64_t line, const char *format, ...)
    void hf_arena_reset(hf_arena *arena)
    hf_mark hf_arena_mark(const hf_arena *arena)
    void hf_arena_rewind(hf_arena *arena, hf_mark mark)
    void hf_arena_free(hf_arena *arena)
    void *hf_allocate(hf_arena *arena, size_t count, size_t size)
    void *hf_zeroed(hf_arena *arena, size_t count, size_t size)
    void hf_reserve(hf_arena *arena, ...)
    char *hf_extend(hf_arena *arena, hf_buffer *buffer, size_t size)
    void hf_append(hf_arena *arena, hf_buffer *buffer, const void *data, size_t size)
    void hf_buffer_free(hf_buffer *buffer)


cdef extern from "index.h" nogil:
    ctypedef struct hf_index:
        pass
    hf_index hf_index_new(hf_arena *arena, size_t expected)
    void hf_index_clear(hf_index *index)
    int hf_find(const hf_index *index, uint64_t key)
    int hf_intern(hf_arena *arena, hf_index *index, uint64_t key, int fresh)
    uint64_t hf_key(int a, int b)


cdef extern from "lexer.h" nogil:
    enum:
        HF_MAX_WORDS, HF_MAX_CANDIDATES, HF_MAX_DEPTH, HF_MAX_CHILDREN
    ctypedef enum hf_event:
        HF_OPEN, HF_LEAF, HF_CLOSE, HF_END, HF_BAD
    ctypedef struct hf_lexer:
        const char *at
        const char *end
        hf_text label, word
        double score
        bint scored
        const char *cause
    hf_event hf_lex(hf_lexer *lexer)
    hf_event hf_lex_preamble(hf_lexer *lexer)
    char *hf_write_leaf(char *out, hf_text tag, hf_text word)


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


cdef extern from "weights.h" nogil:
    enum:
        HF_MAX_ATOMS, HF_LANES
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
    const hf_vector_path *hf_choose_vector_path()
    void *hf_table_new(size_t bytes)
    void hf_table_free(void *table, size_t bytes)
    float hf_log(float x)


cdef extern from "model_file.h" nogil:
    enum:
        HF_MODEL_VERSION, HF_KNOTS, HF_MAX_SOURCES, HF_MAX_BITS
        HF_RECOMBINED, HF_WHOLE_TREES, HF_SCORE, HF_VOTES, HF_MARGINALS
    ctypedef struct hf_settings:
        uint32_t sources, space, objective, beam, bits, templates
        float temperature, threshold, prune, enlarge
        float calibration[11]
    ctypedef struct hf_model_file:
        hf_settings settings
        hf_text templates, heads, notes
        float *weights
    size_t hf_weight_count(const hf_settings *settings)
    hf_model_file hf_model_file_read(hf_arena *arena, hf_text bytes)
    size_t hf_model_file_size(const hf_model_file *file)
    void hf_model_file_write(const hf_model_file *file, char *bytes)


cdef inline int *new_ints(hf_arena *arena, size_t count) noexcept nogil:
    return <int *>hf_allocate(arena, count, sizeof(int))


cdef inline int *filled_ints(hf_arena *arena, size_t count, int value) noexcept nogil:
    cdef int *items = new_ints(arena, count)
    cdef size_t i
    for i in range(count):
        items[i] = value
    return items


cdef inline double *zero_doubles(hf_arena *arena, size_t count) noexcept nogil:
    return <double *>hf_zeroed(arena, count, sizeof(double))


cdef inline hf_text text_of(const char *string) noexcept nogil:
    return hf_text_of(string, strlen(string))
