# The decoder: from a sentence's forest, as it was read, to its best trees under a model.

cdef struct Result:
    const Forest *forest  # of the derivations
    Beam trees
    double *probabilities  # by node, before calibration
    double expected_brackets  # in the true tree
    const float *calibration


cdef struct Beliefs:  # what the hashed features make of a forest
    Search search
    double *posteriors  # by hyperedge


cdef Forest *prepare(hf_arena *arena, const hf_settings *settings, Forest *forest) noexcept nogil:
    """The forest that a model searches, with its evidence."""
    if settings.sources > 0 and forest.n_sources != <int>settings.sources:
        hf_fail(
            arena, -1, 0, "the model was trained on %d %s, but is given %d", <int>settings.sources,
            <char *>"list" if settings.sources == 1 else <char *>"lists", forest.n_sources
        )
    cdef bint is_merged = forest.merged
    cdef const float *trust = NULL
    if settings.objective == HF_VOTES and hf_has_trust(settings):
        trust = &settings.trust[0]
    weigh(arena, forest, settings.temperature, trust)
    if settings.space == HF_RECOMBINED and (forest.n_candidates > 0 or is_merged):
        if not is_merged:
            forest = recombine(arena, forest, settings.prune)
        elif settings.prune > 0:
            forest = prune(arena, forest, root_of(forest), settings.prune)
        return enlarge(arena, forest, settings.enlarge) if settings.enlarge > 0 else forest
    return prune(arena, forest, root_of(forest), settings.prune) if settings.prune > 0 else forest


cdef Search scored_search(Context *c, LocalParts *local) noexcept nogil:
    cdef Search search = local_search(c.arena, c.forest, zero_doubles(c.arena, c.forest.n_edges))
    score_edges(c, local, search.edge_scores)
    if c.model.has_dependencies or c.model.has_rule_pairs:
        search.scorer = new_part_scorer(c)
    return search


cdef Beam best_derivations(const Search *search, int width, int k) noexcept nogil:
    cdef Beam beam = Beam(new_children(search.arena, 1), 1)
    if is_local(search) and k == 1:
        beam.items[0] = derive_tree(
            search, best_edges(search.arena, search.forest, search.edge_scores)
        )
        return beam
    if search.scorer == NULL or search.scorer.context.model.has_dependencies:
        beam = cube_pruning(search, k if is_local(search) else max(width, k))
    else:
        beam.items[0] = best_per_rule(search)
        if k > 1:
            beam = with_first(search, beam.items[0], cube_pruning(search, max(width, k)))
    beam.size = min(beam.size, k)
    return beam


cdef Beam with_first(const Search *search, Derivation *first, Beam others) noexcept nogil:
    cdef Steps steps = steps_of(search.arena, search.forest, first)
    cdef Beam beam = Beam(new_children(search.arena, others.size + 1), 1)
    cdef int i
    for i in range(steps.count - 1, -1, -1):
        hash_tree(search.forest, steps.items[i])
    beam.items[0] = first
    for i in range(others.size):
        if others.items[i].hash != first.hash:
            beam.items[beam.size] = others.items[i]
            beam.size += 1
    return beam


cdef double *believed_edges(const Search *search, int objective) noexcept nogil:
    """The probability of each hyperedge: the model's own if it has any, else the sources'."""
    if objective == HF_MARGINALS:
        return edge_posteriors(search.arena, search.forest, search.edge_scores)
    cdef double *posteriors = zero_doubles(search.arena, search.forest.n_edges)
    cdef int edge
    for edge in range(search.forest.n_edges):
        posteriors[edge] = mean_posterior(search.forest, edge)
    return posteriors


cdef double *summed_by_node(
    hf_arena *arena, const Forest *forest, const double *posteriors, bint by_bracket
) noexcept nogil:
    """`by_bracket` also sums over the nodes of one bracket, of which whole trees have many."""
    cdef double *total = zero_doubles(arena, forest.n_nodes)
    cdef int *first = new_ints(arena, forest.n_nodes)
    cdef hf_index brackets = hf_index_new(arena, forest.n_nodes if by_bracket else 0)
    cdef int i
    for i in range(forest.n_nodes):
        first[i] = hf_intern(arena, &brackets, bracket_key(forest, i), i) if by_bracket else i
    for i in range(forest.n_edges):
        total[first[forest.edges[i].head]] += posteriors[i]
    for i in range(forest.n_nodes):
        total[i] = total[first[i]]
    return total


cdef Beliefs believe(hf_arena *arena, const Model *model, const Forest *forest) noexcept nogil:
    cdef const hf_heads *heads = model.heads
    if model.only_votes:
        heads = NULL
    cdef Context *c = headed_context(arena, model, forest, heads)
    cdef Search search = scored_search(c, local_parts(c))
    return Beliefs(search, believed_edges(&search, model.file.settings.objective))


cdef Result decode(const Beliefs *beliefs, const Model *model, int width, int k) noexcept nogil:
    cdef const hf_settings *settings = &model.file.settings
    cdef const Search *search = &beliefs.search
    cdef const Forest *forest = search.forest
    cdef const double *posteriors = beliefs.posteriors
    cdef hf_arena *arena = search.arena
    cdef Result result
    cdef int edge
    result.forest, result.expected_brackets = forest, 0
    result.calibration = &settings.calibration[0]
    result.probabilities = summed_by_node(arena, forest, posteriors, forest.n_candidates > 0)
    for edge in range(forest.n_edges):
        if is_bracket(forest, forest.edges[edge].head):
            result.expected_brackets += posteriors[edge]
    if settings.objective == HF_SCORE:
        result.trees = best_derivations(search, width if width > 0 else <int>settings.beam, k)
    else:
        decode_brackets(search, settings, posteriors, k, &result)
    return result
