# The network's scores of the dependency parts that a derivation completes, with its true heads.
#
# Siblings are adjacent modifiers on one side of their head. The head itself stands before the
# first, and the end of the sentence after the last, so that a word also pays for having no more.
# That, and what involves a grandparent, is known once the word has itself become a modifier.

cdef struct DenseScorer:
    Dense *dense
    Context *context
    hf_index known
    float *scores
    int n_scores, score_capacity


cdef DenseScorer *new_dense_scorer(Dense *dense, Context *c) noexcept nogil:
    """NULL if no kind of part has a weight."""
    cdef DenseScorer *scorer = NULL
    cdef int kind
    for kind in range(DENSE_KINDS):
        if scorer == NULL and dense.weighing.dependencies[kind] != 0:
            scorer = <DenseScorer *>hf_zeroed(c.arena, 1, sizeof(DenseScorer))
            scorer.dense, scorer.context = dense, c
            scorer.known = hf_index_new(c.arena, 8 * c.forest.n_words)
    return scorer


cdef inline double weighted_part(
    DenseScorer *scorer, int kind, int g, int h, int s, int m
) noexcept nogil:
    cdef Dense *dense = scorer.dense
    cdef float weight = dense.weighing.dependencies[kind]
    if weight == 0:
        return 0
    if kind == DENSE_ARC:
        return weight * dependency_score(dense, kind, g, h, s, m)
    cdef int number = hf_intern(
        dense.arena, &scorer.known, hf_key(kind << 26 | g << 13 | h, s << 13 | m), scorer.n_scores
    )
    if number == scorer.n_scores:
        hf_reserve(dense.arena, scorer.scores, scorer.score_capacity, number + 1)
        scorer.scores[number] = weight * dependency_score(dense, kind, g, h, s, m)
        scorer.n_scores += 1
    return scorer.scores[number]


cdef inline int word_position(const DenseScorer *scorer, int leaf) noexcept nogil:
    return scorer.context.forest.nodes[leaf].end


cdef double score_new_dependencies(DenseScorer *scorer, const Derivation *d) noexcept nogil:
    cdef const Forest *forest = scorer.context.forest
    cdef const Arc *arc = d.arcs
    cdef const Arc *inner
    cdef int h = word_position(scorer, d.leaf), s, m
    cdef double total = 0
    for _ in range(forest.edges[d.edge].arity - 1):
        m, inner = word_position(scorer, arc.modifier.leaf), arc.earlier
        while inner != NULL and (word_position(scorer, inner.modifier.leaf) > h) != (m > h):
            inner = inner.earlier
        s = h if inner == NULL else word_position(scorer, inner.modifier.leaf)
        total += weighted_part(scorer, DENSE_SIBLING, 0, h, s, m)
        total += score_attachment(scorer, h, m, arc.below)
        arc = arc.earlier
    if forest.edges[d.edge].head == root_of(forest):
        total += score_attachment(scorer, 0, h, d.arcs)
    return total


cdef double score_attachment(DenseScorer *scorer, int g, int h, const Arc *arc) noexcept nogil:
    """The word h, whose last arc this is, becomes a modifier of g."""
    cdef double total = weighted_part(scorer, DENSE_ARC, 0, g, 0, h)
    cdef int outer[2]
    cdef int m
    outer[0], outer[1] = 0, scorer.context.forest.n_words + 1
    while arc != NULL:
        m = word_position(scorer, arc.modifier.leaf)
        total += weighted_part(scorer, DENSE_GRANDCHILD, g, h, 0, m)
        total += score_last_step(scorer, g, h, m, outer[m > h])
        outer[m > h], arc = m, arc.earlier
    total += score_last_step(scorer, g, h, h, outer[0])
    return total + score_last_step(scorer, g, h, h, outer[1])


cdef inline double score_last_step(DenseScorer *scorer, int g, int h, int s, int m) noexcept nogil:
    """What remains to be scored of two siblings."""
    cdef double total = weighted_part(scorer, DENSE_GRAND_SIBLING, g, h, s, m)
    if m == 0 or m > scorer.context.forest.n_words:
        total += weighted_part(scorer, DENSE_SIBLING, 0, h, s, m)
    return total
