# One thread's work on one sentence at a time. Each door fills in a job and runs steps on it.

cdef struct Job:
    hf_arena arena
    hf_buffer out
    Model *consensus   # the two built-in models
    Model *own_scores
    # What to do:
    const Model *model  # or NULL
    int beam, k, layout
    Source sources[<int>HF_MAX_SOURCES + 1]  # the lists, or one record; then any gold tree
    int n_sources
    const hf_hyperedges *hyperedges  # in place of the sources
    Guide guide
    void *task  # whatever else a step needs
    # What came of it:
    int blamed  # the source being read apart from the lists, or -1
    const Model *used_model
    Forest *forest  # as the model searches it; NULL if no parser had a tree
    Result result
    # For each source: the summed Counts of its own choices, and its hyperedges outside those.
    int64_t own[<int>HF_MAX_SOURCES][4]


cdef hf_status run_step(Job *job, void (*step)(void *) noexcept nogil) noexcept nogil:
    """On failure, the step's output is taken back."""
    cdef size_t size = job.out.size
    hf_arena_reset(&job.arena)
    job.forest, job.result.trees.size, job.blamed = NULL, 0, -1
    cdef hf_status status = hf_protect(&job.arena, step, job)
    if status != HF_OK:
        job.out.size, job.result.trees.size = min(size, job.out.size), 0
        if job.blamed >= 0:
            job.arena.fault.source = job.blamed
    return status


cdef Model *new_model() noexcept nogil:
    return <Model *>calloc(1, sizeof(Model))


cdef void free_model(Model *model) noexcept nogil:
    if model != NULL:
        close_model(model)
        free(model)


cdef hf_status open_job(Job *zeroed) noexcept nogil:
    zeroed.consensus, zeroed.own_scores = new_model(), new_model()
    if (
        zeroed.consensus == NULL or zeroed.own_scores == NULL
        or hf_protect(&zeroed.consensus.arena, open_consensus, zeroed.consensus) != HF_OK
        or hf_protect(&zeroed.own_scores.arena, open_own_scores, zeroed.own_scores) != HF_OK
    ):
        return HF_NO_MEMORY
    return HF_OK


cdef void close_job(Job *job) noexcept nogil:
    free_model(job.consensus)
    free_model(job.own_scores)
    hf_heads_free(job.guide.heads)
    hf_buffer_free(&job.out)
    hf_arena_free(&job.arena)


cdef Forest *read_forest(Job *job) noexcept nogil:
    if job.hyperedges != NULL:
        return from_hyperedges(&job.arena, job.hyperedges)
    if job.sources[0].notation == PACKED:
        return unpack(&job.arena, job.sources[0].text)
    if job.sources[0].notation == TOKENS:
        return read_tokens(&job.arena, &job.sources[0])
    return scan(&job.arena, job.sources, job.n_sources)


cdef void prepare_forest(Job *job, Forest *forest) noexcept nogil:
    job.used_model = job.model
    if job.model == NULL:
        job.used_model = job.consensus
        if forest != NULL and forest.n_candidates == 0 and not forest.merged:
            job.used_model = job.own_scores
    job.forest = forest
    if forest != NULL and forest.n_edges > 0:
        job.forest = prepare(&job.arena, &job.used_model.file.settings, forest)


cdef void decode_step(void *pointer) noexcept nogil:
    cdef Job *job = <Job *>pointer
    prepare_forest(job, read_forest(job))
    if job.forest != NULL:
        job.result = decode_guided(
            &job.arena, &job.guide, job.used_model, job.forest, job.beam, job.k
        )


cdef void rerank_step(void *pointer) noexcept nogil:
    cdef Job *job = <Job *>pointer
    cdef Writer writer = Writer(&job.arena, &job.out)
    decode_step(job)
    put_result(&writer, job.layout, &job.result, job.k)


cdef struct Parse:
    hf_text tree  # terminated
    Brackets brackets
    double score, confidence


cdef void parse_step(void *pointer) noexcept nogil:
    """Decode, and leave in `task` one Parse for each tree."""
    cdef Job *job = <Job *>pointer
    cdef Writer writer = Writer(&job.arena, &job.out)
    cdef Derivation *d
    cdef int i
    decode_step(job)
    cdef Parse *parses = <Parse *>hf_allocate(&job.arena, job.result.trees.size, sizeof(Parse))
    for i in range(job.result.trees.size):
        d, job.out.size = job.result.trees.items[i], 0
        put_tree(&writer, job.result.forest, d)
        parses[i].tree, parses[i].score = take_back(&writer, 0), d.score
        parses[i].brackets = brackets_of(&job.arena, job.result.forest, d)
        parses[i].confidence = expected_f1(&job.result, parses[i].brackets)
    job.task = parses


cdef void pack_step(void *pointer) noexcept nogil:
    cdef Job *job = <Job *>pointer
    job.forest = read_forest(job)
    pack(&job.arena, &job.out, job.forest)
