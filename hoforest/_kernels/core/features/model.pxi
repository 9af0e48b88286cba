# A model ready for use: its file, compiled templates and head table. Read-only while decoding.

cdef struct Model:
    hf_arena arena
    hf_model_file file
    Family families[<int>KINDS]
    hf_heads *heads
    const hf_vector_path *path
    bint has_dependencies, has_rule_pairs  # the two sorts of non-local part
    hf_text bytes  # the file; not owned
    float fixed_weights[4]  # of a built-in model


cdef void compile_model(Model *model) noexcept nogil:
    cdef const char *cause = NULL
    cdef int line = 0, kind
    parse_templates(&model.arena, model.families, model.file.templates, &model.file.settings)
    model.heads = hf_heads_parse(model.file.heads, &cause, &line)
    if model.heads == NULL:
        hf_fail(&model.arena, -1, 0, "line %d of the model's head table: %s", line, cause)
    model.path = hf_choose_vector_path()
    for kind in range(DEPENDENCY, KINDS):
        if model.families[kind].n_templates > 0:
            model.has_dependencies |= kind < PARENT_RULE
            model.has_rule_pairs |= kind >= PARENT_RULE


cdef void open_model(void *zeroed_but_for_bytes) noexcept nogil:
    cdef Model *model = <Model *>zeroed_but_for_bytes
    model.file = hf_model_file_read(&model.arena, model.bytes)
    compile_model(model)


cdef void close_model(Model *model) noexcept nogil:
    hf_heads_free(model.heads)
    hf_arena_free(&model.arena)


cdef void open_built_in(Model *model, const char *templates, int objective) noexcept nogil:
    cdef hf_settings *settings = &model.file.settings
    cdef int i
    settings.objective, settings.beam, settings.bits, settings.templates = objective, 1, 1, 2
    settings.temperature, settings.threshold = 2.0, 0.47
    for i in range(HF_KNOTS):
        settings.calibration[i] = i / (HF_KNOTS - 1.0)
    model.fixed_weights[2] = model.fixed_weights[3] = 1
    model.file.weights = model.fixed_weights
    model.file.templates, model.file.heads = text_of(templates), text_of("")
    compile_model(model)


cdef extern from *:
    """
    /* Lists are surer than they should be. This is how often their brackets prove right, roughly,
     * over one and two lists of English and Chinese. */
    static const float CONSENSUS_KNOTS[] = {
        0, 0.1f, 0.2f, 0.29f, 0.35f, 0.44f, 0.55f, 0.62f, 0.69f, 0.76f, 0.93f};
    """
    const float *CONSENSUS_KNOTS


cdef void open_consensus(void *zeroed) noexcept nogil:
    """What lists get with no model: the brackets that they, on average, believe in."""
    open_built_in(<Model *>zeroed, "span: * posterior\ntag: * posterior", HF_VOTES)
    memcpy((<Model *>zeroed).file.settings.calibration, CONSENSUS_KNOTS, sizeof(float) * HF_KNOTS)


cdef void open_own_scores(void *zeroed) noexcept nogil:
    """What scored hyperedges get with no model: their best derivation."""
    open_built_in(<Model *>zeroed, "rule: * score", HF_SCORE)
