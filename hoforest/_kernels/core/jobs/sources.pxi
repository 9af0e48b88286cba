# How each source of a forest fares against the gold.

cdef void count_own_choices(Job *job, const Forest *gold) noexcept nogil:
    """Add to `job.own`. A source that failed, like one that is not there, matches nothing."""
    cdef hf_arena *arena = &job.arena
    cdef const Forest *forest = job.forest
    cdef Judgement judgement = judge(arena, gold if forest == NULL else forest, gold)
    cdef Brackets brackets = Brackets(new_ints(arena, 0 if forest == NULL else forest.n_edges), 0)
    cdef Counts counts
    cdef const float *said
    cdef int source, edge
    for source in range(HF_MAX_SOURCES):
        job.own[source][1] += judgement.n_gold
        if forest == NULL or source >= forest.n_sources or has_failed(forest, source):
            continue
        brackets.count = 0
        for edge in range(forest.n_edges):
            brackets.nodes[brackets.count] = forest.edges[edge].head
            said = evidence_of(forest, edge) + source * MEASURES
            brackets.count += said[<int>FIRST] > 0
            job.own[source][3] += (said[<int>FIRST] == 0) & (said[<int>SHARE] > 0)
        matched_brackets(arena, &judgement, brackets, &counts)
        job.own[source][0] += counts.matched
        job.own[source][2] += counts.test
