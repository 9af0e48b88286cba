# Decoding with a network's scores, if the job has any: a host's, or those of the model's encoder.

cdef struct Guide:
    const hf_scores *given  # a host's scores, or NULL
    bint (*encode)(void *encoder, Dense *dense, const Forest *forest) noexcept nogil  # or NULL
    void *encoder
    double sure  # the confidence at which the encoder is not asked; above 1 for never
    bint alone   # the encoder parses the words, and any lists are ignored
    hf_heads *heads  # the last head table that a host gave, compiled
    uint64_t heads_hash


cdef Dense *ask_network(
    hf_arena *arena, Guide *guide, const Model *model, const Forest *forest
) noexcept nogil:
    cdef Dense *dense = <Dense *>hf_zeroed(arena, 1, sizeof(Dense))
    dense.arena, dense.path, dense.heads = arena, model.path, model.heads
    dense.n_words, dense.least, dense.say = forest.n_words, LEAST_PROBABILITY, 1
    if guide.given != NULL:
        take_given(dense, guide.given, forest)
        if guide.given.head_table != NULL:
            dense.heads = given_heads(arena, guide, text_of(guide.given.head_table))
    elif guide.encode(guide.encoder, dense, forest):
        start_encoded(dense)
        if guide.alone or model.file.settings.sources == 0:
            dense.say = 0 if guide.alone else say_of(forest)
    else:
        hf_fail(arena, -1, 0, "the encoder failed")
    return dense


cdef float say_of(const Forest *forest) noexcept nogil:
    """How much any lists count, where two N-best lists are 1. A single tree is half a list, and
    each further list adds less, since parsers share their errors."""
    cdef float lists = 0
    cdef int source, edge
    for source in range(forest.n_sources):
        lists += 0.5
        for edge in range(forest.n_edges):
            if 0 < evidence_of(forest, edge)[source * MEASURES + SHARE] < 0.999:
                lists += 0.5
                break
    return 2 * lists / (lists + 2)


cdef const hf_heads *given_heads(hf_arena *arena, Guide *guide, hf_text table) noexcept nogil:
    cdef const char *cause = NULL
    cdef int line = 0
    if guide.heads == NULL or guide.heads_hash != hf_hash(table):
        hf_heads_free(guide.heads)
        guide.heads, guide.heads_hash = hf_heads_parse(table, &cause, &line), hf_hash(table)
    if guide.heads == NULL:
        hf_fail(arena, -1, 0, "line %d of the scores' head table: %s", line, cause)
    return guide.heads


cdef Beliefs weighed_beliefs(
    hf_arena *arena, const Guide *guide, const Model *model, const Forest *forest
) noexcept nogil:
    """What is weighed with a network's scores. Features run only if they give the probabilities."""
    cdef Search search = local_search(arena, forest, NULL)
    if guide.alone:
        search.forest = words_alone(arena, forest.words, forest.n_words)
    elif model.file.settings.objective == HF_MARGINALS:
        return believe(arena, model, forest)
    return Beliefs(search, believed_edges(&search, HF_VOTES))


cdef Result decode_guided(
    hf_arena *arena, Guide *guide, const Model *model, const Forest *forest, int width, int k
) noexcept nogil:
    cdef Beliefs beliefs
    cdef Result result
    if forest.n_edges == 0 and not guide.alone:
        hf_fail(arena, -1, 0, "only a model with an encoder can parse")
    if guide.given == NULL and guide.encode == NULL:
        if model.file.encoder.size > 0:
            hf_fail(arena, -1, 0, "the model cannot decode without its encoder")
        beliefs = believe(arena, model, forest)
        return decode(&beliefs, model, width, k)
    if model.file.settings.objective == HF_SCORE and model.file.settings.sources > 0:
        hf_fail(
            arena, -1, 0, "a network's scores need a model that gives probabilities: one of the "
            "systems default and recombination, or none"
        )
    if guide.given == NULL and guide.sure <= 1 and not guide.alone:
        beliefs = believe(arena, model, forest)
        result = decode(&beliefs, model, width, 1)
        if expected_f1(&result, brackets_of(arena, result.forest, result.trees.items[0])) >= (
            guide.sure
        ):
            return result if k == 1 else decode(&beliefs, model, width, k)
    else:
        beliefs = weighed_beliefs(arena, guide, model, forest)
    return decode_dense(
        ask_network(arena, guide, model, forest), model, beliefs.search.forest, beliefs.posteriors,
        width, k
    )
