# The parts that depend on a derivation, not just on its top hyperedge. Each is counted once, at
# the hyperedge that completes it, so a score built bottom-up is the score of the finished tree.

cdef enum:
    # Wang and Zong pair every two modifiers of a head. To bound the cost of very flat rules, a
    # modifier is grouped only with the WINDOW that were attached last before it.
    WINDOW = 8
    # Only derivations of one node share parts, so a cache that starts afresh at times loses few.
    MAX_CACHED_SCORES = 60000


cdef struct Arc:
    Role head, modifier
    const Arc *earlier  # the same head's previous arc: inner before outer, left before right
    const Arc *below    # the modifier's last arc


cdef struct Derivation:
    int edge
    int leaf  # the preterminal of its head word
    double score
    Derivation **children
    const Arc *arcs  # its head word's last arc
    uint64_t hash, power  # of the sequence of trees that it shows; see derivations.pxi
    int stamp  # the oldest version of the weights behind `score`


cdef struct PartSink:
    void (*take)(PartSink *sink, int kind, const Part *part, uint64_t key) noexcept nogil
    const Family *families


cdef inline void emit(PartSink *sink, int kind, const Part *part, int size) noexcept nogil:
    cdef uint64_t key = hf_key(kind, part.position)
    cdef const Role *role
    cdef int i
    if sink.families[kind].n_templates == 0:
        return
    for i in range(size):
        role = &part.roles[i]
        key = hf_mix(key, <uint64_t>role.edge << 32 | role.leaf)  # the hyperedge tells the node
        key = hf_mix(key, role.parent)
    sink.take(sink, kind, part, key)


cdef inline Role exact_role(const Context *c, const Derivation *d, int parent) noexcept nogil:
    cdef int node = c.forest.edges[d.edge].head
    return Role(node, d.leaf, parent, c.roles[node].edge)


cdef void attach_modifiers(const Context *c, Derivation *d) noexcept nogil:
    """Give a new derivation its head word and arcs (Wang and Zong, section 3.1)."""
    cdef int node = c.forest.edges[d.edge].head, arity = c.forest.edges[d.edge].arity
    cdef int head = c.head_child[d.edge], i
    if arity == 0:
        d.leaf = node
        return
    cdef Arc *arcs = <Arc *>hf_allocate(c.arena, arity - 1, sizeof(Arc))
    cdef const Derivation *child
    d.leaf, d.arcs = d.children[head].leaf, d.children[head].arcs
    for i in range(arity - 1):
        child = d.children[head - 1 - i if i < head else i + 1]
        arcs[i].head = exact_role(c, d.children[head], node)
        arcs[i].modifier = exact_role(c, child, node)
        arcs[i].earlier, arcs[i].below = d.arcs, child.arcs
        d.arcs = &arcs[i]


cdef void emit_new_parts(const Context *c, const Derivation *d, PartSink *sink) noexcept nogil:
    """The non-local parts that the derivation has, and its children have not."""
    cdef int i, arity = c.forest.edges[d.edge].arity
    cdef const Arc *arc = d.arcs
    if c.model.has_dependencies:
        for i in range(arity - 1):
            emit_arc(arc, sink)
            arc = arc.earlier
    if c.model.has_rule_pairs:
        for i in range(arity):
            emit_rule_pairs(
                c, d.edge, i, d.children[i - 1].edge if i > 0 else -1, d.children[i].edge, sink
            )


cdef void emit_arc(const Arc *arc, PartSink *sink) noexcept nogil:
    """The parts of Figure 1 whose last arc from the top word is this one."""
    cdef Part part
    cdef const Arc *s = arc.earlier
    cdef const Arc *t
    cdef const Arc *m = arc.below
    cdef int i, j
    part.position = 0
    part.roles[0], part.roles[1] = arc.head, arc.modifier
    emit(sink, DEPENDENCY, &part, 2)
    while m != NULL:
        part.roles[2] = m.modifier
        emit(sink, GRANDCHILD, &part, 3)
        t, i = m.earlier, 0
        while t != NULL and i < WINDOW:
            part.roles[2], part.roles[3] = t.modifier, m.modifier
            emit(sink, GRAND_SIBLING, &part, 4)
            t, i = t.earlier, i + 1
        m = m.earlier
    i = 0
    while s != NULL and i < WINDOW:
        part.roles[1], part.roles[2] = s.modifier, arc.modifier
        emit(sink, SIBLING, &part, 3)
        t, j = s.earlier, i + 1
        while t != NULL and j < WINDOW:
            part.roles[1], part.roles[2], part.roles[3] = t.modifier, s.modifier, arc.modifier
            emit(sink, TRI_SIBLING, &part, 4)
            t, j = t.earlier, j + 1
        s, i = s.earlier, i + 1


cdef inline Role rule_role(const Context *c, int edge, int parent) noexcept nogil:
    cdef int node = c.forest.edges[edge].head
    return Role(node, c.roles[node].leaf, parent, edge)


cdef void emit_rule_pairs(
    const Context *c, int edge, int i, int previous, int child, PartSink *sink
) noexcept nogil:
    """The parts of Chen and Kit that join a rule, the rule of its child i, and that of the child
    before, if `previous` is not -1."""
    cdef int node = c.forest.edges[edge].head, arity = c.forest.edges[edge].arity
    cdef Part part
    part.roles[0] = rule_role(c, edge, c.roles[node].parent)
    part.roles[1], part.position = rule_role(c, child, node), position_of(i, i, arity)
    emit(sink, PARENT_RULE, &part, 2)
    if previous >= 0:
        part.roles[1], part.roles[2] = rule_role(c, previous, node), rule_role(c, child, node)
        part.position = position_of(i - 1, i, arity)
        emit(sink, RULE_PAIR, &part, 3)


cdef struct PartScorer:  # a sink that sums scores, and works each part's out once
    PartSink sink
    Context *context
    double total
    int stamp  # raise it when the weights change
    hf_index known
    float *scores
    int n_scores, score_capacity
    Parts single[<int>KINDS]


cdef PartScorer *new_part_scorer(Context *c) noexcept nogil:
    cdef PartScorer *scorer = <PartScorer *>hf_zeroed(c.arena, 1, sizeof(PartScorer))
    cdef int kind
    scorer.sink, scorer.context = PartSink(add_score, &c.model.families[0]), c
    scorer.known = hf_index_new(c.arena, 8 * min(c.forest.n_tails, 4096))
    for kind in range(DEPENDENCY, KINDS):
        scorer.single[kind].kind, scorer.single[kind].count = kind, 1
        make_rows(c, &scorer.single[kind], 1)
    return scorer


cdef void forget_scores(PartScorer *scorer) noexcept nogil:
    scorer.known = hf_index_new(scorer.context.arena, 0)
    scorer.n_scores = scorer.score_capacity = 0


cdef void add_score(PartSink *sink, int kind, const Part *part, uint64_t key) noexcept nogil:
    cdef PartScorer *scorer = <PartScorer *>sink
    cdef Context *c = scorer.context
    cdef Parts *single = &scorer.single[kind]
    if scorer.n_scores == MAX_CACHED_SCORES:
        hf_index_clear(&scorer.known)
        scorer.n_scores = 0
    cdef int number = hf_intern(c.arena, &scorer.known, hf_mix(key, scorer.stamp), scorer.n_scores)
    if number == scorer.n_scores:
        single.items = <Part *>part
        find_features(c, single)
        score_parts(c.model, single)
        hf_reserve(c.arena, scorer.scores, scorer.score_capacity, number + 1)
        scorer.scores[number] = single.scores[0]
        scorer.n_scores += 1
    scorer.total += scorer.scores[number]
