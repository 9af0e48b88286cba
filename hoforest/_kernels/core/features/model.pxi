# A model ready for use: its file, compiled templates and head table. Read-only while decoding.

cdef struct Model:
    hf_arena arena
    hf_model_file file
    hf_table table
    Family families[<int>KINDS]
    hf_heads *heads
    const hf_vector_path *path
    bint has_dependencies, has_rule_pairs  # the two sorts of non-local part
    bint sees_subtrees  # a non-local atom knows more of a role than its head word and two labels
    bint only_votes  # its features are the evidence of brackets and tags, and nothing else
    bint asks_host  # a template has the value of a host's feature
    hf_feature feature
    void *feature_data
    hf_text bytes  # the file; not owned
    float fixed_weights[4]  # of a built-in model


cdef void compile_model(Model *model) noexcept nogil:
    cdef const char *cause = NULL
    cdef int line = 0, kind, a
    parse_templates(&model.arena, model.families, model.file.templates, &model.file.settings)
    model.heads = hf_heads_parse(model.file.heads, &cause, &line)
    if model.heads == NULL:
        hf_fail(&model.arena, -1, 0, "line %d of the model's head table: %s", line, cause)
    model.path, model.table = hf_choose_vector_path(), hf_model_table(&model.file)
    model.only_votes = True
    for kind in range(KINDS):
        model.only_votes &= model.families[kind].n_atoms == 0
        model.only_votes &= kind <= SPAN or model.families[kind].n_templates == 0
        for a in range(model.families[kind].n_values):
            model.only_votes &= model.families[kind].values[a].term.role < 0
            model.asks_host |= model.families[kind].values[a].term.attribute == HOST
    model.only_votes &= not model.asks_host
    for kind in range(DEPENDENCY, KINDS):
        if model.families[kind].n_templates > 0:
            bundle(&model.arena, &model.families[kind])
            model.has_dependencies |= kind < PARENT_RULE
            model.has_rule_pairs |= kind >= PARENT_RULE
        for a in range(model.families[kind].n_atoms):
            model.sees_subtrees |= sees_subtree(&model.families[kind].atoms[a].term)
            model.sees_subtrees |= sees_subtree(&model.families[kind].atoms[a].other)
        model.sees_subtrees |= model.families[kind].n_values > 0


cdef void bundle(hf_arena *arena, Family *family) noexcept nogil:
    family.bundles = <hf_bundle *>hf_allocate(
        arena, family.n_templates // HF_LANES + 1, sizeof(hf_bundle)
    )
    hf_bundle_templates(family.templates, family.n_templates, family.bundles)


cdef inline bint sees_subtree(const Term *term) noexcept nogil:
    if term.attribute < LABEL:
        return term.attribute >= 0 and term.anchor != HEAD_WORD and term.anchor != NO_ANCHOR
    return PARENT < term.attribute < DIRECTION or term.attribute >= AGREEMENT


cdef void open_model(void *zeroed_but_for_bytes) noexcept nogil:
    cdef Model *model = <Model *>zeroed_but_for_bytes
    model.file = hf_model_file_read(&model.arena, model.bytes)
    compile_model(model)


cdef void close_model(Model *model) noexcept nogil:
    hf_heads_free(model.heads)
    hf_arena_free(&model.arena)


cdef extern from *:
    """
    #define LIST_TEMPERATURE 2.0f /* parsers are surer than they should be */
    #define LEAST_VOTES 0.47f     /* near half of F1, where a bracket starts to raise it */
    """
    const float LIST_TEMPERATURE, LEAST_VOTES


cdef void open_built_in(Model *model, const char *templates, int objective) noexcept nogil:
    cdef hf_settings *settings = &model.file.settings
    cdef int i
    settings.objective, settings.beam, settings.bits, settings.templates = objective, 1, 1, 2
    settings.temperature, settings.threshold = LIST_TEMPERATURE, LEAST_VOTES
    for i in range(HF_KNOTS):
        settings.calibration[i] = i / (HF_KNOTS - 1.0)
    model.fixed_weights[2] = model.fixed_weights[3] = 1
    model.file.weights = <char *>model.fixed_weights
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
