# What only models of earlier format versions need, so that they keep the trees that they gave.

cdef inline bint counts_stacked_votes_twice(const hf_settings *settings) noexcept nogil:
    """`recombination` of version 1, which has no weights of its sources, may print a bracket twice
    where lists stack two labels in both orders."""
    return settings.sources > 0 and not hf_any_weight(settings.source_weights)


# An encoder of version 2 is run by ONNX Runtime, in encoder/legacy.py. It gives the vectors of
# network.h at fixed sizes. Its higher-order parts did not learn to sum to 1, and take a softmax.

cdef enum:
    FENCE_STRIDE = 4 * HF_WIDE


cdef struct LegacyTables:
    const float *span_distances
    const float *label_distances
    const float *arc_distances
    const float *step_distances
    const float *child_distances
    const float *chain_weights
    const float *chain_biases


cdef struct OnnxEncoding:
    Network base
    const LegacyTables *tables
    size_t position_stride
    const float *fences
    const float *positions
    float *arcs  # by modifier and head
    const uint8_t *distance_rows
    uint8_t *rows
    float *scratch
    hf_index normalisers
    float *logs
    int n_logs, log_capacity


cdef void read_legacy_encoder(hf_arena *arena, Encoder *encoder, hf_text section) noexcept nogil:
    """Python has rewritten the tables of the archive as tensors."""
    cdef hf_tensors given = hf_tensors_read(arena, section)
    cdef LegacyTables *tables = <LegacyTables *>hf_allocate(arena, 1, sizeof(LegacyTables))
    read_labels_and_interpolations(arena, encoder, given)
    cdef int rows = HF_DISTANCE_ROWS, chains = encoder.inventory.n_chains
    tables.span_distances = floats_named(arena, given, "span", rows, HF_WIDE)
    tables.label_distances = floats_named(arena, given, "label", rows, HF_WIDE)
    tables.arc_distances = floats_named(arena, given, "arc", rows, HF_WIDE)
    tables.step_distances = floats_named(arena, given, "step", rows, HF_NARROW)
    tables.child_distances = floats_named(arena, given, "child", rows, HF_NARROW)
    tables.chain_weights = floats_named(arena, given, "chain", chains, HF_WIDE)
    tables.chain_biases = floats_named(arena, given, "chain_bias", 1, chains)
    encoder.legacy = tables


cdef Network *legacy_encode(
    hf_arena *arena, const hf_vector_path *path, const Encoder *encoder, const Forest *forest
) noexcept nogil:
    cdef OnnxEncoding *e = <OnnxEncoding *>hf_zeroed(arena, 1, sizeof(OnnxEncoding))
    cdef size_t size = forest.n_words + 2
    start_network(&e.base, arena, path, encoder, forest)
    e.base.spans, e.base.chains = legacy_spans, legacy_chains
    e.base.tags, e.base.part, e.base.has_costly_parts = legacy_tags, legacy_part, True
    e.position_stride = 2 * HF_WIDE + HF_RANK_VECTORS * HF_NARROW + encoder.inventory.n_tags
    e.fences = run_in_python(
        arena, encoder, forest, forest.words, (size - 1) * FENCE_STRIDE + size * e.position_stride
    )
    e.tables, e.positions = encoder.legacy, e.fences + (size - 1) * FENCE_STRIDE
    e.distance_rows, e.normalisers = distance_rows(arena, size), hf_index_new(arena, 8 * size)
    e.rows, e.scratch = <uint8_t *>hf_allocate(arena, size, 1), new_scores(&e.base, size)
    return &e.base


cdef void legacy_softmax(Network *network, float *scores, int count, float total) noexcept nogil:
    cdef int i
    network.path.legacy.log_sum(scores, count, scores)
    for i in range(count):
        scores[i] *= total


cdef void legacy_tags(Network *network, int word, float *found) noexcept nogil:
    cdef int count = network.inventory.n_tags
    memcpy(found, legacy_position(<OnnxEncoding *>network, word + 2) - count, count * sizeof(float))
    legacy_softmax(network, found, count, 1)


cdef float legacy_part(Network *network, int kind, int g, int h, int s, int m) noexcept nogil:
    if kind == DENSE_ARC:
        return legacy_arc(<OnnxEncoding *>network, h, m)
    if kind == DENSE_GRANDCHILD:
        return legacy_grandchild(<OnnxEncoding *>network, g, h, m)
    return legacy_step(<OnnxEncoding *>network, g if kind == DENSE_GRAND_SIBLING else -1, h, s, m)


cdef inline const float *legacy_fence(const OnnxEncoding *e, int fence, int which) noexcept nogil:
    return e.fences + fence * FENCE_STRIDE + which * HF_WIDE


cdef inline const float *legacy_position(const OnnxEncoding *e, int position) noexcept nogil:
    return e.positions + position * e.position_stride


cdef inline const float *legacy_vector(const OnnxEncoding *e, int at, int which) noexcept nogil:
    return legacy_position(e, at) + 2 * HF_WIDE + which * HF_NARROW


cdef void legacy_spans(Network *network, int begin, float *by_end) noexcept nogil:
    cdef OnnxEncoding *e = <OnnxEncoding *>network
    cdef int end, n_words = e.base.n_words
    e.base.path.legacy.attend(
        legacy_fence(e, begin, HF_SPAN_QUERY), HF_WIDE, legacy_fence(e, begin + 1, HF_SPAN_KEY),
        FENCE_STRIDE, e.tables.span_distances, e.distance_rows + 1,
        n_words - begin, by_end + begin + 1
    )
    for end in range(begin + 1, n_words + 1):
        by_end[end] = 1 / (1 + expf(-by_end[end])) if by_end[end] > -12 else 0


cdef void legacy_chains(
    Network *network, int begin, int end, float total, float *by_label
) noexcept nogil:
    cdef OnnxEncoding *e = <OnnxEncoding *>network
    cdef const float *start = legacy_fence(e, begin, 2 + HF_LABEL_START)
    cdef const float *stop = legacy_fence(e, end, 2 + HF_LABEL_END)
    cdef const float *length = e.tables.label_distances + e.distance_rows[end - begin] * HF_WIDE
    cdef float hidden[<int>HF_WIDE]
    cdef int i, count = e.base.inventory.n_chains
    for i in range(HF_WIDE):
        hidden[i] = max(start[i] + stop[i] + length[i], <float>0)
    e.base.path.legacy.attend(
        hidden, HF_WIDE, e.tables.chain_weights, HF_WIDE, NULL, NULL, count, by_label
    )
    for i in range(count):
        by_label[i] += e.tables.chain_biases[i]
    legacy_softmax(network, by_label, count, total)


cdef void score_positions(
    OnnxEncoding *e, const float *query, int width, const float *keys, const float *distances,
    int origin, int first, int stop, float *by_position
) noexcept nogil:
    """`keys` is that of position 0, and distances are measured from `origin`."""
    cdef size_t stride = e.position_stride
    memcpy(e.rows + first, e.distance_rows + first - origin, stop - first)
    e.rows[0], e.rows[e.base.n_words + 1] = HF_LEFT_END, HF_RIGHT_END
    e.base.path.legacy.attend(
        query, width, keys + first * stride, stride, distances, e.rows + first, stop - first,
        by_position + first
    )


cdef inline float legacy_arc(OnnxEncoding *e, int head, int modifier) noexcept nogil:
    """log P(head | modifier)"""
    if e.arcs == NULL:
        fill_legacy_arcs(e)
    return e.arcs[modifier * (e.base.n_words + 1) + head]


cdef void fill_legacy_arcs(OnnxEncoding *e) noexcept nogil:
    cdef int size = e.base.n_words + 1, modifier, head
    cdef float normaliser
    cdef float *row
    e.arcs = new_scores(&e.base, <size_t>size * size)
    for modifier in range(1, size):
        row = e.arcs + <size_t>modifier * size
        score_positions(
            e, legacy_position(e, modifier) + HF_ARC_QUERY * HF_WIDE, HF_WIDE,
            legacy_position(e, 0) + HF_ARC_KEY * HF_WIDE, e.tables.arc_distances, modifier, 0,
            size, row
        )
        row[modifier] = -INFINITY
        normaliser = e.base.path.legacy.log_sum(row, size, NULL)
        for head in range(size):
            row[head] -= normaliser


cdef inline void make_query(
    float *query, const float *first, const float *second, const float *third
) noexcept nogil:
    cdef int i
    for i in range(HF_NARROW):
        query[i] = first[i] + second[i]
    for i in range(0 if third == NULL else HF_NARROW):
        query[i] += third[i]
    for i in range(HF_NARROW):
        query[i] = max(query[i], <float>0)


cdef inline float *normaliser_of(OnnxEncoding *e, uint64_t key) noexcept nogil:
    """Where the log of a softmax's denominator is kept. It is NaN until it has been summed."""
    cdef int number = hf_intern(e.base.arena, &e.normalisers, key, e.n_logs)
    if number == e.n_logs:
        hf_reserve(e.base.arena, e.logs, e.log_capacity, number + 1)
        e.logs[number], e.n_logs = NAN, number + 1
    return &e.logs[number]


cdef float legacy_step(OnnxEncoding *e, int g, int h, int s, int m) noexcept nogil:
    """log P(m | h, s), or with a grandparent that is not -1, log P(m | g, h, s)."""
    cdef int size = e.base.n_words + 2, first = m, stop = m + 1, at
    cdef float *normaliser = normaliser_of(e, hf_mix(hf_key(h, s), 2 * g + (m > h)))
    cdef const float *above = NULL
    cdef float query[<int>HF_NARROW]
    if isnan(normaliser[0]):
        first, stop = (s + 1, size) if m > h else (0, s)
    if g >= 0:
        above = legacy_vector(e, g, HF_STEP_GRANDPARENT)
    make_query(
        query, legacy_vector(e, h, HF_STEP_HEAD), legacy_vector(e, s, HF_STEP_SIBLING), above
    )
    score_positions(
        e, query, HF_NARROW, legacy_vector(e, 0, HF_STEP_KEY), e.tables.step_distances, s, first,
        stop, e.scratch
    )
    for at in range(max(first, 1), min(stop, size - 1)):
        e.scratch[at] += legacy_arc(e, h, at)
    if isnan(normaliser[0]):
        normaliser[0] = e.base.path.legacy.log_sum(e.scratch + first, stop - first, NULL)
    return e.scratch[m] - normaliser[0]


cdef float legacy_grandchild(OnnxEncoding *e, int g, int h, int m) noexcept nogil:
    """log P(g | h, m) - log P(g | h): what the modifier adds to the arc above its head."""
    cdef int size = e.base.n_words + 1, first = g, stop = g + 1, at
    cdef float *normaliser = normaliser_of(e, hf_key(h, -m))
    cdef float query[<int>HF_NARROW]
    if isnan(normaliser[0]):
        first, stop = 0, size
    make_query(
        query, legacy_vector(e, h, HF_CHILD_HEAD), legacy_vector(e, m, HF_CHILD_MODIFIER), NULL
    )
    score_positions(
        e, query, HF_NARROW, legacy_vector(e, 0, HF_CHILD_KEY), e.tables.child_distances, h,
        first, stop, e.scratch
    )
    cdef float correction = e.scratch[g]
    if isnan(normaliser[0]):
        for at in range(size):
            e.scratch[at] += legacy_arc(e, at, h)
        normaliser[0] = e.base.path.legacy.log_sum(e.scratch, size, NULL)
    return correction - normaliser[0]
