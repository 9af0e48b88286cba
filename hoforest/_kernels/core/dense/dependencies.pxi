# The network's scores of the dependency parts that a derivation completes, with its true heads.
#
# Siblings are adjacent modifiers on one side of their head. The head itself stands before the
# first, and the end of the sentence after the last, so that a word also pays for having no more.
# Those last steps, and the parts with a grandparent, are scored when the word becomes a modifier.

cdef struct DependencyScorer:
    Network *network
    const LinearModel *model
    const hf_heads *heads
    Context *context
    hf_index known
    float *scores
    int n_scores, score_capacity


cdef DependencyScorer *new_dependency_scorer(
    Network *network, const LinearModel *model, const hf_heads *heads
) noexcept nogil:
    """NULL if no kind of part has a weight."""
    if not scores_dependencies(network):
        return NULL
    cdef DependencyScorer *scorer = <DependencyScorer *>hf_zeroed(
        network.arena, 1, sizeof(DependencyScorer)
    )
    scorer.network, scorer.model, scorer.heads = network, model, heads
    scorer.known = hf_index_new(network.arena, 8 * network.n_words * network.has_costly_parts)
    return scorer


cdef DependencyScorer *scorer_over(DependencyScorer *scorer, const Forest *rules) noexcept nogil:
    scorer.context = bare_context(scorer.network.arena, scorer.model, rules)
    find_heads(scorer.context, scorer.heads)
    return scorer


cdef inline double weighted_part(
    DependencyScorer *scorer, int kind, int g, int h, int s, int m
) noexcept nogil:
    cdef Network *network = scorer.network
    cdef float weight = network.interpolation.dependencies[kind]
    if weight == 0:
        return 0
    if kind == DENSE_ARC or not network.has_costly_parts:
        return weight * network.part(network, kind, g, h, s, m)
    cdef int number = hf_intern(
        network.arena, &scorer.known, hf_key(kind << 26 | g << 13 | h, s << 13 | m), scorer.n_scores
    )
    if number == scorer.n_scores:
        hf_reserve(network.arena, scorer.scores, scorer.score_capacity, number + 1)
        scorer.scores[number] = weight * network.part(network, kind, g, h, s, m)
        scorer.n_scores += 1
    return scorer.scores[number]


cdef inline int word_position(const DependencyScorer *scorer, int leaf) noexcept nogil:
    return scorer.context.forest.nodes[leaf].end


cdef double score_new_dependencies(DependencyScorer *scorer, const Derivation *d) noexcept nogil:
    cdef const Forest *forest = scorer.context.forest
    cdef const Arc *arc = d.arcs
    cdef const Arc *inner
    cdef int h = word_position(scorer, d.leaf), head = scorer.context.head_child[d.edge], s, m, i
    cdef double total = 0
    cdef Derivation *child
    for i in range(forest.edges[d.edge].arity - 2, -1, -1):  # as `attach_modifiers` numbers them
        child = d.children[head - 1 - i if i < head else i + 1]
        m, inner = word_position(scorer, arc.modifier.leaf), arc.earlier
        while inner != NULL and (word_position(scorer, inner.modifier.leaf) > h) != (m > h):
            inner = inner.earlier
        s = h if inner == NULL else word_position(scorer, inner.modifier.leaf)
        total += weighted_part(scorer, DENSE_SIBLING, 0, h, s, m)
        if child.governor != h + 1:  # most of the rules above a subtree give it the same head
            child.governor, child.attachment = h + 1, score_attachment(scorer, h, m, arc.below)
        total += child.attachment
        arc = arc.earlier
    if forest.edges[d.edge].head == root_of(forest):
        total += score_attachment(scorer, 0, h, d.arcs)
    return total


cdef double score_attachment(DependencyScorer *scorer, int g, int h, const Arc *arc) noexcept nogil:
    """The word h, whose last arc this is, becomes a modifier of g."""
    cdef double total = weighted_part(scorer, DENSE_ARC, 0, g, 0, h)
    cdef int outer[2]
    cdef int m
    outer[0], outer[1] = 0, scorer.context.forest.n_words + 1
    while arc != NULL:
        m = word_position(scorer, arc.modifier.leaf)
        total += weighted_part(scorer, DENSE_GRANDCHILD, g, h, 0, m)
        total += score_grand_sibling(scorer, g, h, m, outer[m > h])
        outer[m > h], arc = m, arc.earlier
    total += score_grand_sibling(scorer, g, h, h, outer[0])
    return total + score_grand_sibling(scorer, g, h, h, outer[1])


cdef inline double score_grand_sibling(
    DependencyScorer *scorer, int g, int h, int s, int m
) noexcept nogil:
    """If m is an end of the sentence, no arc has scored the sibling part, so this does too."""
    cdef double total = weighted_part(scorer, DENSE_GRAND_SIBLING, g, h, s, m)
    if m == 0 or m > scorer.context.forest.n_words:
        total += weighted_part(scorer, DENSE_SIBLING, 0, h, s, m)
    return total
