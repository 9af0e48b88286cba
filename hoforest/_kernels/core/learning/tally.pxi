# A weighted sum of trees or hyperedges, as a weight on each distinct part: the difference that an
# update adds to the model, or that an explanation shows.

cdef struct Tally:
    PartSink sink
    Context *context
    LocalParts *local
    double *edges  # the weight of each hyperedge
    double sign    # of the derivation being added
    Parts nonlocal_parts[<int>KINDS]  # a use's `edge` holds its sign here
    Parts *parts[<int>KINDS]    # after close_tally: the batch of each kind, or NULL,
    double *counts[<int>KINDS]  # and the weight of each of its parts


cdef Tally *new_tally(Context *c, LocalParts *local) noexcept nogil:
    cdef Tally *tally = <Tally *>hf_zeroed(c.arena, 1, sizeof(Tally))
    cdef int kind
    tally.sink, tally.context, tally.local = PartSink(count_part, &c.model.families[0]), c, local
    tally.edges = zero_doubles(c.arena, c.forest.n_edges)
    for kind in range(DEPENDENCY, KINDS):
        if c.model.families[kind].n_templates > 0:
            start_parts(c.arena, &tally.nonlocal_parts[kind], kind, 32)
    return tally


cdef void count_part(PartSink *sink, int kind, const Part *part, uint64_t key) noexcept nogil:
    cdef Tally *tally = <Tally *>sink
    cdef Part *fresh = use_part(
        tally.context.arena, &tally.nonlocal_parts[kind], <int>tally.sign, key
    )
    if fresh != NULL:
        fresh[0] = part[0]


cdef void add_derivation(Tally *tally, Derivation *top, int sign) noexcept nogil:
    cdef Steps steps = steps_of(tally.context.arena, tally.context.forest, top)
    cdef int i
    tally.sign = sign
    for i in range(steps.count):
        tally.edges[steps.items[i].edge] += sign
        emit_new_parts(tally.context, steps.items[i], &tally.sink)


cdef void close_tally(Tally *tally) noexcept nogil:
    cdef Context *c = tally.context
    cdef Parts *parts
    cdef double *counts
    cdef const Use *use
    cdef int kind, i
    for kind in range(KINDS):
        parts = &tally.local.kinds[kind] if kind < DEPENDENCY else &tally.nonlocal_parts[kind]
        if parts.count == 0:
            continue
        counts = zero_doubles(c.arena, parts.count)
        for i in range(parts.n_uses):
            use = &parts.uses[i]
            counts[use.part] += tally.edges[use.edge] if kind < DEPENDENCY else use.edge
        if kind >= DEPENDENCY:
            drop_cancelled(parts, counts)
            make_rows(c, parts, parts.count)
            find_features(c, parts)
        tally.parts[kind], tally.counts[kind] = parts, counts


cdef void drop_cancelled(Parts *parts, double *counts) noexcept nogil:
    cdef int i, kept = 0
    for i in range(parts.count):
        if counts[i] != 0:
            parts.items[kept], counts[kept] = parts.items[i], counts[i]
            kept += 1
    parts.count = kept


cdef inline float feature_value(
    const Parts *parts, const hf_template *template, int part
) noexcept nogil:
    return 1 if template.value < 0 else parts.values[<size_t>template.value * parts.stride + part]
