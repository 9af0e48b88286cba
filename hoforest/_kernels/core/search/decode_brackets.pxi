# The decoder of the consensus and of the default system: the brackets that are worth most.

cdef void decode_brackets(
    const Search *search, const hf_settings *settings, const double *posteriors, int k,
    Result *result
) noexcept nogil:
    """A bracket is worth its probability, or its votes, less the threshold; a tag, all of it."""
    cdef hf_arena *arena = search.arena
    cdef const Forest *forest = search.forest
    cdef double *gains = zero_doubles(arena, forest.n_nodes)
    cdef int node, edge
    for node in range(forest.n_nodes):
        if settings.objective == HF_VOTES:
            gains[node] = search.edge_scores[forest.nodes[node].first_edge]
        else:
            gains[node] = result.probabilities[node]
    if settings.objective == HF_MARGINALS:
        lean_on_sources(arena, forest, settings, gains)
    for node in range(forest.n_nodes):
        gains[node] -= settings.threshold if is_bracket(forest, node) else 0
    gains[root_of(forest)] = 0
    cdef Arranged built = best_brackets(arena, forest, gains, posteriors, k, result)
    # A model of version 1 has sources and no trust, and keeps its trees.
    if settings.objective == HF_VOTES and (settings.sources == 0 or hf_has_trust(settings)):
        for _ in range(LONG_CHAIN):
            if not spend_votes(arena, forest, &built, result.trees.items[0], gains):
                break
            built = best_brackets(arena, forest, gains, posteriors, k, result)
    cdef double *probabilities = zero_doubles(arena, built.forest.n_nodes)
    for edge in range(built.forest.n_edges):
        node = built.forest.edges[edge].head
        if built.old_node[node] < forest.n_nodes:
            probabilities[node] = result.probabilities[built.old_node[node]]
    result.forest, result.probabilities = built.forest, probabilities


cdef Arranged best_brackets(
    hf_arena *arena, const Forest *forest, const double *gains, const double *posteriors, int k,
    Result *result
) noexcept nogil:
    """Leave the trees in `result`, and return the chart whose derivations they are."""
    cdef Arranged built = bracket_chart(arena, forest, gains, posteriors, k)
    cdef Search chart = local_search(arena, built.forest, zero_doubles(arena, built.forest.n_edges))
    cdef int edge, old
    for edge in range(built.forest.n_edges):
        old = built.old_node[built.forest.edges[edge].head]
        if old < forest.n_nodes:
            chart.edge_scores[edge] = gains[old]
    result.trees = best_derivations(&chart, 1, k)
    return built


cdef void lean_on_sources(
    hf_arena *arena, const Forest *forest, const hf_settings *settings, double *gains
) noexcept nogil:
    """Give each trusted source's own choice in turn its share of the gains, unless it failed."""
    cdef double *chosen
    cdef int source, i
    for source in range(forest.n_sources):
        if settings.trust[source] == 0 or has_failed(forest, source):
            continue
        chosen = zero_doubles(arena, forest.n_edges)
        for i in range(forest.n_edges):
            chosen[i] = evidence_of(forest, i)[source * MEASURES + FIRST]
        chosen = summed_by_node(arena, forest, chosen, forest.n_candidates > 0)
        for i in range(forest.n_nodes):
            gains[i] += settings.trust[source] * (chosen[i] - gains[i])


cdef bint spend_votes(
    hf_arena *arena, const Forest *forest, const Arranged *built, Derivation *top, double *gains
) noexcept nogil:
    """Where lists stack two labels in either order, a bracket has two nodes, each with all its
    votes. If the tree has both, take a whole vote from the upper one. Returns whether it did."""
    cdef Brackets brackets = brackets_of(arena, built.forest, top)
    cdef bint is_doubled = False
    cdef int i, j, upper, lower
    for i in range(brackets.count):
        upper = built.old_node[brackets.nodes[i]]
        for j in range(i + 1, min(brackets.count, i + LONG_CHAIN)):
            lower = built.old_node[brackets.nodes[j]]
            if forest.nodes[lower].end - forest.nodes[lower].begin < (
                forest.nodes[upper].end - forest.nodes[upper].begin
            ) or forest.nodes[lower].begin != forest.nodes[upper].begin:
                break
            if gains[upper] == gains[lower] > 0 and (
                bracket_key(forest, upper) == bracket_key(forest, lower)
            ):
                gains[upper], is_doubled = gains[upper] - 1, True
    return is_doubled
