# The scores that follow from an encoder's vectors, as encoder/learning/scorer.py defines them.
# There are n^4 grand-siblings, so a part is scored only when the search asks for it.

cdef enum:  # as in encoder/layout.py
    BINS = 11
    LEFT_END = 2 * BINS  # the last two rows of a distance table
    RIGHT_END = 2 * BINS + 1


cdef enum:  # the vectors of a fence, by WIDTH
    SPAN_QUERY, SPAN_KEY, LABEL_START, LABEL_END


cdef enum:  # those of a position: two by WIDTH, and the others by RANK
    ARC_QUERY, ARC_KEY


cdef enum:
    STEP_HEAD, STEP_SIBLING, STEP_KEY, CHILD_HEAD, CHILD_MODIFIER, CHILD_KEY, STEP_GRANDPARENT


cdef void start_encoded(Dense *dense) noexcept nogil:
    cdef int size = dense.n_words + 2, distance, row = 0
    cdef int least[<int>BINS]
    least[:] = [1, 2, 3, 4, 5, 6, 8, 11, 16, 24, 36]
    dense.distance_rows = <uint8_t *>hf_zeroed(dense.arena, 2 * size, 1) + size
    for distance in range(1, size):
        row += row + 1 < BINS and distance == least[row + 1]
        dense.distance_rows[distance], dense.distance_rows[-distance] = row, BINS + row
    dense.rows = <uint8_t *>hf_allocate(dense.arena, size, 1)
    dense.scratch = new_scores(dense, size)
    dense.normalisers = hf_index_new(dense.arena, 8 * size)


cdef inline const float *fence_vector(const Dense *dense, int fence, int which) noexcept nogil:
    return dense.vectors.fences + fence * dense.vectors.fence_stride + which * WIDTH


cdef inline const float *position_vectors(const Dense *dense, int position) noexcept nogil:
    return dense.vectors.positions + position * dense.vectors.position_stride


cdef inline const float *rank_vector(const Dense *dense, int position, int which) noexcept nogil:
    return position_vectors(dense, position) + 2 * WIDTH + which * RANK


cdef void encoded_spans(Dense *dense, int begin, float *by_end) noexcept nogil:
    cdef int end, n_words = dense.n_words
    dense.path.attend(
        fence_vector(dense, begin, SPAN_QUERY), WIDTH, fence_vector(dense, begin + 1, SPAN_KEY),
        dense.vectors.fence_stride, dense.vectors.span_distances, dense.distance_rows + 1,
        n_words - begin, by_end + begin + 1
    )
    for end in range(begin + 1, n_words + 1):
        by_end[end] = 1 / (1 + expf(-by_end[end])) if by_end[end] > -12 else 0


cdef void encoded_chains(Dense *dense, int begin, int end, float *by_label) noexcept nogil:
    cdef const float *start = fence_vector(dense, begin, LABEL_START)
    cdef const float *stop = fence_vector(dense, end, LABEL_END)
    cdef const float *length = (
        dense.vectors.label_distances + dense.distance_rows[end - begin] * WIDTH
    )
    cdef float hidden[<int>WIDTH]
    cdef int i, count = dense.inventory.n_chains
    for i in range(WIDTH):
        hidden[i] = max(start[i] + stop[i] + length[i], <float>0)
    dense.path.attend(
        hidden, WIDTH, dense.vectors.chain_weights, WIDTH, NULL, NULL, count, by_label
    )
    for i in range(count):
        by_label[i] += dense.vectors.chain_biases[i]


cdef void score_positions(
    Dense *dense, const float *query, int width, const float *keys, const float *distances,
    int origin, int first, int stop, float *by_position
) noexcept nogil:
    """`keys` is that of position 0, and distances are measured from `origin`."""
    cdef size_t stride = dense.vectors.position_stride
    memcpy(dense.rows + first, dense.distance_rows + first - origin, stop - first)
    dense.rows[0], dense.rows[dense.n_words + 1] = LEFT_END, RIGHT_END
    dense.path.attend(
        query, width, keys + first * stride, stride, distances, dense.rows + first, stop - first,
        by_position + first
    )


cdef inline float encoded_arc(Dense *dense, int head, int modifier) noexcept nogil:
    """log P(head | modifier)"""
    if dense.arcs == NULL:
        fill_arcs(dense)
    return dense.arcs[modifier * (dense.n_words + 1) + head]


cdef void fill_arcs(Dense *dense) noexcept nogil:
    cdef int size = dense.n_words + 1, modifier, head
    cdef float normaliser
    cdef float *row
    dense.arcs = new_scores(dense, <size_t>size * size)
    for modifier in range(1, size):
        row = dense.arcs + <size_t>modifier * size
        score_positions(
            dense, position_vectors(dense, modifier) + ARC_QUERY * WIDTH, WIDTH,
            position_vectors(dense, 0) + ARC_KEY * WIDTH, dense.vectors.arc_distances, modifier, 0,
            size, row
        )
        row[modifier] = -INFINITY
        normaliser = log_sum(dense, row, size)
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


cdef inline float *normaliser_of(Dense *dense, uint64_t key) noexcept nogil:
    """Where the log of a softmax's denominator is kept. It is NaN until it has been summed."""
    cdef int number = hf_intern(dense.arena, &dense.normalisers, key, dense.n_logs)
    if number == dense.n_logs:
        hf_reserve(dense.arena, dense.logs, dense.log_capacity, number + 1)
        dense.logs[number], dense.n_logs = NAN, number + 1
    return &dense.logs[number]


cdef float encoded_step(Dense *dense, int g, int h, int s, int m) noexcept nogil:
    """log P(m | h, s), or with a grandparent that is not -1, log P(m | g, h, s)."""
    cdef int size = dense.n_words + 2, first = m, stop = m + 1, at
    cdef float *normaliser = normaliser_of(dense, hf_mix(hf_key(h, s), 2 * g + (m > h)))
    cdef const float *above = NULL
    cdef float query[<int>RANK]
    if isnan(normaliser[0]):
        first, stop = (s + 1, size) if m > h else (0, s)
    if g >= 0:
        above = rank_vector(dense, g, STEP_GRANDPARENT)
    make_query(query, rank_vector(dense, h, STEP_HEAD), rank_vector(dense, s, STEP_SIBLING), above)
    score_positions(
        dense, query, RANK, rank_vector(dense, 0, STEP_KEY), dense.vectors.step_distances, s, first,
        stop, dense.scratch
    )
    for at in range(max(first, 1), min(stop, size - 1)):
        dense.scratch[at] += encoded_arc(dense, h, at)
    if isnan(normaliser[0]):
        normaliser[0] = log_sum(dense, dense.scratch + first, stop - first)
    return dense.scratch[m] - normaliser[0]


cdef float encoded_grandchild(Dense *dense, int g, int h, int m) noexcept nogil:
    """log P(g | h, m) - log P(g | h): what the modifier adds to the arc above its head."""
    cdef int size = dense.n_words + 1, first = g, stop = g + 1, at
    cdef float *normaliser = normaliser_of(dense, hf_key(h, -m))
    cdef float query[<int>RANK]
    if isnan(normaliser[0]):
        first, stop = 0, size
    make_query(
        query, rank_vector(dense, h, CHILD_HEAD), rank_vector(dense, m, CHILD_MODIFIER), NULL
    )
    score_positions(
        dense, query, RANK, rank_vector(dense, 0, CHILD_KEY), dense.vectors.child_distances, h,
        first, stop, dense.scratch
    )
    cdef float correction = dense.scratch[g]
    if isnan(normaliser[0]):
        for at in range(size):
            dense.scratch[at] += encoded_arc(dense, at, h)
        normaliser[0] = log_sum(dense, dense.scratch, size)
    return correction - normaliser[0]
