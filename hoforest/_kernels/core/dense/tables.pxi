# A host's own scores, none of which is trusted. Each is checked when it is read.

cdef void take_given(Dense *dense, const hf_scores *given, const Forest *forest) noexcept nogil:
    """The weights are near those that training finds for an encoder of our own."""
    cdef Weighing *weighing = &dense.weighing
    cdef float trust = given.trust, orders = 0
    cdef int kind
    dense.given = given
    if given.n_words != <size_t>forest.n_words:
        hf_fail(
            dense.arena, -1, 0, "the scores are for %zu words, but the sentence has %d",
            given.n_words, forest.n_words
        )
    dense.inventory = read_inventory(
        dense.arena, given.labels, 0 if given.spans == NULL else given.n_labels, given.tags,
        0 if given.tag_scores == NULL else given.n_tags
    )
    weighing.brackets[<int>NETWORK_ODDS] = weighing.tags[<int>NETWORK_ODDS] = 0.8 * trust
    weighing.brackets[<int>FOREST_ODDS] = weighing.tags[<int>FOREST_ODDS] = 0.8 * (1 - trust)
    weighing.threshold, weighing.beam = 0.45, 5
    weighing.margin = max(0.7, 7 * given.dependency_weight)  # heavier ones make up for more
    for kind in range(DENSE_KINDS):
        orders += given_table(given, kind) != NULL
    for kind in range(DENSE_KINDS):
        if given_table(given, kind) != NULL:
            weighing.dependencies[kind] = given.dependency_weight / orders
    for kind in range(HF_KNOTS):
        weighing.calibration[kind] = kind / (HF_KNOTS - 1.0)


cdef inline const float *given_table(const hf_scores *given, int kind) noexcept nogil:
    if kind <= DENSE_SIBLING:
        return given.arcs if kind == DENSE_ARC else given.siblings
    return given.grandchildren if kind == DENSE_GRANDCHILD else given.grand_siblings


cdef inline float given_score(
    Dense *dense, const float *table, size_t place, const char *name
) noexcept nogil:
    if not table[place] <= SCORE_LIMIT:
        hf_fail(dense.arena, -1, 0, "the scores of %s hold NaN, or one above a million", name)
    return max(table[place], <float>-SCORE_LIMIT)


cdef void given_softmax(
    Dense *dense, const float *table, size_t row, size_t count, const char *name, float *found
) noexcept nogil:
    """A row of nothing but -inf gives nothing a probability."""
    cdef size_t i
    cdef float top = -SCORE_LIMIT
    for i in range(count):
        found[i] = given_score(dense, table, row * count + i, name)
        top = max(top, found[i])
    for i in range(count):
        found[i] -= top
    normalise(dense, found, count, top > -SCORE_LIMIT)


cdef void given_chains(Dense *dense, int begin, int end, float *by_label) noexcept nogil:
    cdef size_t row = <size_t>begin * (dense.n_words + 1) + end
    given_softmax(dense, dense.given.spans, row, dense.inventory.n_chains, "spans", by_label)


cdef void given_spans(Dense *dense, int begin, float *by_end) noexcept nogil:
    cdef int end, i
    cdef hf_mark mark = hf_arena_mark(dense.arena)
    cdef float *by_label = new_scores(dense, dense.inventory.n_chains)
    for end in range(begin + 1, dense.n_words + 1):
        given_chains(dense, begin, end, by_label)
        by_end[end] = 0
        for i in range(dense.inventory.n_chains):
            if dense.inventory.starts[i] < dense.inventory.starts[i + 1]:
                by_end[end] += by_label[i]
    hf_arena_rewind(dense.arena, mark)


cdef float given_part(Dense *dense, int kind, int g, int h, int s, int m) noexcept nogil:
    cdef size_t size = dense.n_words + 2, place = h
    if kind >= DENSE_GRANDCHILD:
        place += g * size
    if kind == DENSE_SIBLING or kind == DENSE_GRAND_SIBLING:
        place = place * size + s
    return given_score(dense, given_table(dense.given, kind), place * size + m, "dependencies")
