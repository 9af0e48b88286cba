# The steps of a job that leave its insides in `task`, to be looked at.

cdef struct Inspection:
    Context *context
    LocalParts *local
    Search search
    double *posteriors
    double log_trees
    Beam best
    const int *choice  # by node: the hyperedge of the tree to be tallied
    Py_ssize_t n_choices
    Tally *tally
    Steps steps
    const Constituents *constituents
    Dense *dense
    const int *parts  # five numbers each: a kind of dependency part, and the positions g, h, s, m
    Py_ssize_t n_parts


cdef void read_step(void *pointer) noexcept nogil:
    cdef Job *job = <Job *>pointer
    job.forest = read_forest(job)
    if job.forest == NULL:
        hf_fail(&job.arena, -1, 0, "the forest is empty: no parser had a tree")


cdef void inspect_step(void *pointer) noexcept nogil:
    cdef Job *job = <Job *>pointer
    cdef Inspection *found = <Inspection *>job.task
    read_step(job)
    prepare_forest(job, job.forest)
    found.context = new_context(&job.arena, job.used_model, job.forest)
    found.local = local_parts(found.context)
    found.search = scored_search(found.context, found.local)


cdef void describe_step(void *pointer) noexcept nogil:
    cdef Job *job = <Job *>pointer
    cdef Inspection *found = <Inspection *>job.task
    inspect_step(job)
    found.posteriors = believed_edges(&found.search, job.used_model.file.settings.objective)
    found.log_trees = log_tree_count(&job.arena, job.forest)


cdef void derivations_step(void *pointer) noexcept nogil:
    cdef Job *job = <Job *>pointer
    cdef Inspection *found = <Inspection *>job.task
    cdef int width = job.beam
    cdef Steps steps
    cdef int rank, i
    inspect_step(job)
    found.best = best_derivations(
        &found.search, width if width > 0 else <int>job.used_model.file.settings.beam, job.k
    )
    for rank in range(found.best.size):
        steps = steps_of(&job.arena, job.forest, found.best.items[rank])
        hf_append(&job.arena, &job.out, &steps.count, sizeof(int))
        for i in range(steps.count):
            hf_append(&job.arena, &job.out, &steps.items[i].edge, sizeof(int))


cdef void features_step(void *pointer) noexcept nogil:
    cdef Job *job = <Job *>pointer
    cdef Inspection *found = <Inspection *>job.task
    cdef Writer writer = Writer(&job.arena, &job.out)
    cdef Py_ssize_t i
    inspect_step(job)
    cdef int *choice = new_ints(&job.arena, job.forest.n_nodes)
    for i in range(job.forest.n_nodes):
        choice[i] = job.forest.nodes[i].first_edge
    for i in range(found.n_choices):
        if not 0 <= found.choice[i] < job.forest.n_edges:
            hf_fail(&job.arena, -1, 0, "the forest has no hyperedge %d", found.choice[i])
        choice[job.forest.edges[found.choice[i]].head] = found.choice[i]
    cdef Derivation *top = derive_tree(&found.search, choice)
    found.tally = new_tally(found.context, found.local)
    add_derivation(found.tally, top, 1)
    close_tally(found.tally)
    put_tree(&writer, job.forest, top)


cdef void candidates_step(void *pointer) noexcept nogil:
    cdef Job *job = <Job *>pointer
    cdef Writer writer = Writer(&job.arena, &job.out)
    cdef Forest *forest = read_forest(job)
    cdef int i
    job.forest = forest
    if forest == NULL:
        return
    cdef int *choice = new_ints(&job.arena, forest.n_nodes)
    for i in range(forest.n_nodes):
        choice[i] = forest.nodes[i].first_edge
    for i in range(forest.n_candidates):
        choice[root_of(forest)] = forest.candidates[i].edge
        put_tree(&writer, forest, bare_derivation(&job.arena, forest, choice))
        put(&writer, "\n")


cdef void decision_step(void *pointer) noexcept nogil:
    cdef Job *job = <Job *>pointer
    cdef Inspection *found = <Inspection *>job.task
    inspect_step(job)
    job.result = decode_guided(&job.arena, &job.guide, job.used_model, job.forest, job.beam, 1)
    found.steps = steps_of(&job.arena, job.result.forest, job.result.trees.items[0])


cdef void opinion_step(void *pointer) noexcept nogil:
    """Weigh the constituents, and append the weighted score of each part as a double."""
    cdef Job *job = <Job *>pointer
    cdef Inspection *found = <Inspection *>job.task
    cdef const int *part
    cdef double score
    cdef Py_ssize_t i
    describe_step(job)
    found.dense = ask_network(&job.arena, &job.guide, job.used_model, job.forest)
    found.constituents = weigh_constituents(found.dense, job.forest, found.posteriors)
    for i in range(found.n_parts):
        part = found.parts + 5 * i
        if not is_dependency_part(job.forest.n_words, part[0], part[1], part[2], part[3], part[4]):
            hf_fail(&job.arena, -1, 0, "the sentence has no such dependency part")
        score = found.dense.weighing.dependencies[part[0]]
        if score != 0:
            score *= dependency_score(found.dense, part[0], part[1], part[2], part[3], part[4])
        hf_append(&job.arena, &job.out, &score, sizeof(score))


cdef bint is_dependency_part(int n, int kind, int g, int h, int s, int m) noexcept nogil:
    if not (0 <= kind < DENSE_KINDS and 0 <= g <= n and (kind > DENSE_ARC) <= h <= n):
        return False
    if kind == DENSE_ARC or kind == DENSE_GRANDCHILD:
        return 1 <= m <= n and m != h
    return 0 <= m < s <= h or h <= s < m <= n + 1
