# Decoding with a network's scores, if the job has any: a host's, or those of the model's encoder.

cdef struct Guide:
    const hf_scores *given  # a host's scores, or NULL
    bint (*encode)(void *encoder, Dense *dense, const Forest *forest) noexcept nogil  # or NULL
    void *encoder
    double sure  # the confidence at which the encoder is not asked; above 1 for never
    hf_heads *heads  # the last head table that a host gave, compiled
    uint64_t heads_hash


cdef Dense *ask_network(
    hf_arena *arena, Guide *guide, const Model *model, const Forest *forest
) noexcept nogil:
    cdef Dense *dense = <Dense *>hf_zeroed(arena, 1, sizeof(Dense))
    dense.arena, dense.path, dense.heads = arena, model.path, model.heads
    dense.n_words = forest.n_words
    if guide.given != NULL:
        take_given(dense, guide.given, forest)
        if guide.given.head_table != NULL:
            dense.heads = given_heads(arena, guide, text_of(guide.given.head_table))
    elif guide.encode(guide.encoder, dense, forest):
        start_encoded(dense)
    else:
        hf_fail(arena, -1, 0, "the encoder failed")
    return dense


cdef const hf_heads *given_heads(hf_arena *arena, Guide *guide, hf_text table) noexcept nogil:
    cdef const char *cause = NULL
    cdef int line = 0
    if guide.heads == NULL or guide.heads_hash != hf_hash(table):
        hf_heads_free(guide.heads)
        guide.heads, guide.heads_hash = hf_heads_parse(table, &cause, &line), hf_hash(table)
    if guide.heads == NULL:
        hf_fail(arena, -1, 0, "line %d of the scores' head table: %s", line, cause)
    return guide.heads


cdef Result decode_guided(
    hf_arena *arena, Guide *guide, const Model *model, const Forest *forest, int width, int k
) noexcept nogil:
    cdef Beliefs beliefs = believe(arena, model, forest)
    cdef Result result
    if guide.given == NULL and guide.encode == NULL:
        if model.file.encoder.size > 0:
            hf_fail(arena, -1, 0, "the model cannot decode without its encoder")
        return decode(&beliefs, model, width, k)
    if model.file.settings.objective == HF_SCORE and model.file.settings.sources > 0:
        hf_fail(
            arena, -1, 0, "a network's scores need a model that gives probabilities: one of the "
            "systems default and recombination, or none"
        )
    if guide.given == NULL and guide.sure <= 1:
        result = decode(&beliefs, model, width, 1)
        if expected_f1(&result, brackets_of(arena, result.forest, result.trees.items[0])) >= (
            guide.sure
        ):
            return result if k == 1 else decode(&beliefs, model, width, k)
    return decode_dense(
        ask_network(arena, guide, model, forest), model, forest, beliefs.posteriors, width, k
    )
