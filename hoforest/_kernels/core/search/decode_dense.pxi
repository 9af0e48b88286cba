# The decoder for a sentence that a network has scored. The hashed features give each bracket of
# the forest a probability, which is weighed with the network's. Cube pruning then finds the tree
# whose brackets, tags and dependencies are worth most.

cdef enum:
    MOST_RULES = 16  # of a node, unless more trees are wanted or the beam is wider


cdef Result decode_dense(
    Dense *dense, const Model *model, const Forest *forest, const double *posteriors, int width,
    int k
) noexcept nogil:
    cdef const Weighing *weighing = &dense.weighing
    if forest.n_edges == 0 and k > 1:
        dense.least = LEAST_FOR_LISTS
    cdef const Constituents *found = weigh_constituents(dense, forest, posteriors)
    cdef int beam = width if width > 0 else weighing.beam, i
    cdef LikelyRules rules = likely_rules(
        found, forest.nodes[root_of(forest)].label, weighing.threshold,
        weighing.margin if k == 1 and beam <= MOST_RULES else INFINITY,
        max(k, beam, <int>MOST_RULES)
    )
    cdef Context *c = headed_context(dense.arena, model, rules.forest, dense.heads)
    cdef Search search = Search(
        dense.arena, rules.forest, rules.gains, NULL, new_dense_scorer(dense, c)
    )
    cdef Result result = Result(
        rules.forest, best_derivations(&search, beam, k), rules.probabilities, 0,
        &weighing.calibration[0]
    )
    for i in range(found.count):
        if found.items[i].copy >= 0:
            result.expected_brackets += found.items[i].probability
    return result
