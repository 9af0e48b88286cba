# The scores that follow from an encoder's vectors, as encoder/learning/scorer.py defines them.
# There are n^4 grand-siblings, so a part is scored only when the search asks for it.

cdef enum:
    BINS = 11
    LEFT_END = 2 * BINS  # the last two rows of a distance table
    RIGHT_END = 2 * BINS + 1


cdef enum:  # the vectors of a fence, by WIDTH
    SPAN_QUERY, SPAN_KEY, LABEL_START, LABEL_END


cdef enum:  # those of a position: two by WIDTH, and the others by RANK
    ARC_QUERY, ARC_KEY


cdef enum:
    STEP_HEAD, STEP_SIBLING, STEP_KEY, CHILD_HEAD, CHILD_MODIFIER, CHILD_KEY, STEP_GRANDPARENT


# It fills in the vectors of a sentence's fences and positions, and returns 0 if it could.
ctypedef int (*Encode)(void *owner, const Forest *, float *, float *) noexcept nogil


cdef struct Encoder:  # as its model holds it; encoder/layout.py describes the vectors
    Inventory inventory
    Interpolation with_lists, without_lists
    const float *span_distances
    const float *label_distances
    const float *arc_distances
    const float *step_distances
    const float *child_distances
    const float *chain_weights
    const float *chain_biases
    size_t fence_stride, position_stride
    Encode encode
    void *owner


cdef struct Encoding:
    Network base
    const Encoder *encoder
    float *fences
    float *positions
    float *arcs  # by modifier and head
    uint8_t *distance_rows  # by signed distance
    uint8_t *rows
    float *scratch
    hf_index normalisers
    float *logs
    int n_logs, log_capacity


cdef Network *encode(
    hf_arena *arena, const hf_vector_path *path, const Encoder *encoder, const Forest *forest
) noexcept nogil:
    cdef Encoding *e = <Encoding *>hf_zeroed(arena, 1, sizeof(Encoding))
    cdef int size = forest.n_words + 2, distance, row = 0
    cdef int least[<int>BINS]
    e.base.arena, e.base.path, e.base.n_words = arena, path, forest.n_words
    e.base.inventory, e.base.interpolation = encoder.inventory, encoder.with_lists
    e.base.spans, e.base.chains = encoded_spans, encoded_chains
    e.base.tags, e.base.part = encoded_tags, encoded_part
    if forest.n_sources == 0:
        e.base.interpolation = encoder.without_lists
    e.encoder, e.fences = encoder, new_floats(arena, (size - 1) * encoder.fence_stride)
    e.positions = new_floats(arena, size * encoder.position_stride)
    if encoder.encode == NULL or encoder.encode(encoder.owner, forest, e.fences, e.positions) != 0:
        hf_fail(arena, -1, 0, "the model's encoder cannot be run")
    least[:] = [1, 2, 3, 4, 5, 6, 8, 11, 16, 24, 36]
    e.distance_rows = <uint8_t *>hf_zeroed(arena, 2 * size, 1) + size
    for distance in range(1, size):
        row += row + 1 < BINS and distance == least[row + 1]
        e.distance_rows[distance], e.distance_rows[-distance] = row, BINS + row
    e.rows, e.scratch = <uint8_t *>hf_allocate(arena, size, 1), new_scores(&e.base, size)
    e.normalisers = hf_index_new(arena, 8 * size)
    return &e.base


cdef void encoded_tags(Network *network, int word, float *found) noexcept nogil:
    cdef int count = network.inventory.n_tags
    memcpy(found, position_vectors(<Encoding *>network, word + 2) - count, count * sizeof(float))
    softmax(network, found, count, 1)


cdef float encoded_part(Network *network, int kind, int g, int h, int s, int m) noexcept nogil:
    if kind == DENSE_ARC:
        return encoded_arc(<Encoding *>network, h, m)
    if kind == DENSE_GRANDCHILD:
        return encoded_grandchild(<Encoding *>network, g, h, m)
    return encoded_step(<Encoding *>network, g if kind == DENSE_GRAND_SIBLING else -1, h, s, m)


cdef inline const float *fence_vector(const Encoding *e, int fence, int which) noexcept nogil:
    return e.fences + fence * e.encoder.fence_stride + which * WIDTH


cdef inline const float *position_vectors(const Encoding *e, int position) noexcept nogil:
    return e.positions + position * e.encoder.position_stride


cdef inline const float *rank_vector(const Encoding *e, int position, int which) noexcept nogil:
    return position_vectors(e, position) + 2 * WIDTH + which * RANK


cdef void encoded_spans(Network *network, int begin, float *by_end) noexcept nogil:
    cdef Encoding *e = <Encoding *>network
    cdef int end, n_words = e.base.n_words
    e.base.path.attend(
        fence_vector(e, begin, SPAN_QUERY), WIDTH, fence_vector(e, begin + 1, SPAN_KEY),
        e.encoder.fence_stride, e.encoder.span_distances, e.distance_rows + 1,
        n_words - begin, by_end + begin + 1
    )
    for end in range(begin + 1, n_words + 1):
        by_end[end] = 1 / (1 + expf(-by_end[end])) if by_end[end] > -12 else 0


cdef void encoded_chains(
    Network *network, int begin, int end, float total, float *by_label
) noexcept nogil:
    cdef Encoding *e = <Encoding *>network
    cdef const float *start = fence_vector(e, begin, LABEL_START)
    cdef const float *stop = fence_vector(e, end, LABEL_END)
    cdef const float *length = e.encoder.label_distances + e.distance_rows[end - begin] * WIDTH
    cdef float hidden[<int>WIDTH]
    cdef int i, count = e.base.inventory.n_chains
    for i in range(WIDTH):
        hidden[i] = max(start[i] + stop[i] + length[i], <float>0)
    e.base.path.attend(hidden, WIDTH, e.encoder.chain_weights, WIDTH, NULL, NULL, count, by_label)
    for i in range(count):
        by_label[i] += e.encoder.chain_biases[i]
    softmax(network, by_label, count, total)


cdef void score_positions(
    Encoding *e, const float *query, int width, const float *keys, const float *distances,
    int origin, int first, int stop, float *by_position
) noexcept nogil:
    """`keys` is that of position 0, and distances are measured from `origin`."""
    cdef size_t stride = e.encoder.position_stride
    memcpy(e.rows + first, e.distance_rows + first - origin, stop - first)
    e.rows[0], e.rows[e.base.n_words + 1] = LEFT_END, RIGHT_END
    e.base.path.attend(
        query, width, keys + first * stride, stride, distances, e.rows + first, stop - first,
        by_position + first
    )


cdef inline float encoded_arc(Encoding *e, int head, int modifier) noexcept nogil:
    """log P(head | modifier)"""
    if e.arcs == NULL:
        fill_arcs(e)
    return e.arcs[modifier * (e.base.n_words + 1) + head]


cdef void fill_arcs(Encoding *e) noexcept nogil:
    cdef int size = e.base.n_words + 1, modifier, head
    cdef float normaliser
    cdef float *row
    e.arcs = new_scores(&e.base, <size_t>size * size)
    for modifier in range(1, size):
        row = e.arcs + <size_t>modifier * size
        score_positions(
            e, position_vectors(e, modifier) + ARC_QUERY * WIDTH, WIDTH,
            position_vectors(e, 0) + ARC_KEY * WIDTH, e.encoder.arc_distances, modifier, 0,
            size, row
        )
        row[modifier] = -INFINITY
        normaliser = e.base.path.log_sum(row, size, NULL)
        for head in range(size):
            row[head] -= normaliser


cdef inline void make_query(
    float *query, const float *first, const float *second, const float *third
) noexcept nogil:
    cdef int i
    for i in range(RANK):
        query[i] = first[i] + second[i]
    for i in range(0 if third == NULL else RANK):
        query[i] += third[i]
    for i in range(RANK):
        query[i] = max(query[i], <float>0)


cdef inline float *normaliser_of(Encoding *e, uint64_t key) noexcept nogil:
    """Where the log of a softmax's denominator is kept. It is NaN until it has been summed."""
    cdef int number = hf_intern(e.base.arena, &e.normalisers, key, e.n_logs)
    if number == e.n_logs:
        hf_reserve(e.base.arena, e.logs, e.log_capacity, number + 1)
        e.logs[number], e.n_logs = NAN, number + 1
    return &e.logs[number]


cdef float encoded_step(Encoding *e, int g, int h, int s, int m) noexcept nogil:
    """log P(m | h, s), or with a grandparent that is not -1, log P(m | g, h, s)."""
    cdef int size = e.base.n_words + 2, first = m, stop = m + 1, at
    cdef float *normaliser = normaliser_of(e, hf_mix(hf_key(h, s), 2 * g + (m > h)))
    cdef const float *above = NULL
    cdef float query[<int>RANK]
    if isnan(normaliser[0]):
        first, stop = (s + 1, size) if m > h else (0, s)
    if g >= 0:
        above = rank_vector(e, g, STEP_GRANDPARENT)
    make_query(query, rank_vector(e, h, STEP_HEAD), rank_vector(e, s, STEP_SIBLING), above)
    score_positions(
        e, query, RANK, rank_vector(e, 0, STEP_KEY), e.encoder.step_distances, s, first,
        stop, e.scratch
    )
    for at in range(max(first, 1), min(stop, size - 1)):
        e.scratch[at] += encoded_arc(e, h, at)
    if isnan(normaliser[0]):
        normaliser[0] = e.base.path.log_sum(e.scratch + first, stop - first, NULL)
    return e.scratch[m] - normaliser[0]


cdef float encoded_grandchild(Encoding *e, int g, int h, int m) noexcept nogil:
    """log P(g | h, m) - log P(g | h): what the modifier adds to the arc above its head."""
    cdef int size = e.base.n_words + 1, first = g, stop = g + 1, at
    cdef float *normaliser = normaliser_of(e, hf_key(h, -m))
    cdef float query[<int>RANK]
    if isnan(normaliser[0]):
        first, stop = 0, size
    make_query(query, rank_vector(e, h, CHILD_HEAD), rank_vector(e, m, CHILD_MODIFIER), NULL)
    score_positions(
        e, query, RANK, rank_vector(e, 0, CHILD_KEY), e.encoder.child_distances, h,
        first, stop, e.scratch
    )
    cdef float correction = e.scratch[g]
    if isnan(normaliser[0]):
        for at in range(size):
            e.scratch[at] += encoded_arc(e, at, h)
        normaliser[0] = e.base.path.log_sum(e.scratch, size, NULL)
    return correction - normaliser[0]
