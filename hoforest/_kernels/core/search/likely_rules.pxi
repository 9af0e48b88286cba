# A forest of flat rules, made of weighed brackets and tags.
#
# Any brackets that do not cross may be combined, as in bracket_chart.pxi, but a head table needs a
# phrase's children all at once. A bracket gains its probability less the threshold, and a tag its
# probability. A parser's further trees must be ranked by how likely they are, so there the gains
# are logarithms. Only rules that cost the best tree at most a margin are built: dependencies weigh
# too little to make up for more.

cdef struct Option:  # a constituent that may be in the tree
    int begin, end
    float height  # -1 for a tag
    int number    # among the constituents
    double gain
    double inside  # the gain of its best subtree
    double cost    # to the best tree, of having it; infinite until some rule does


cdef struct Children:  # a list, from the last child back
    int option
    const Children *before


cdef struct PartialRule:
    hf_rank rank  # minus its cost, if it is finished at no further one
    int position
    const Children *children


cdef struct RuleMaker:
    hf_arena *arena
    Forest *forest
    Option *options  # by falling start, then by end, then by height; each is the node of its number
    int *first       # by position: the options that begin there go from this to first[position - 1]
    double *rest     # by position: the best gain from there to the end of the present span
    PartialRule *heap
    int *tails
    int heap_size, heap_capacity, arrivals, most_rules
    double margin


cdef struct LikelyRules:
    Forest *forest
    double *gains  # by hyperedge
    double *probabilities  # by node


cdef extern from *:
    """
    #define LEAST_STEP 0.2f  /* of height, for one bracket to stand on another of its span */
    """
    const float LEAST_STEP


cdef LikelyRules likely_rules(
    const Constituents *c, int root_label, float threshold, double margin, int most_rules
) noexcept nogil:
    """If the sentence is covered, the root has one child, which is a phrase."""
    cdef RuleMaker m
    cdef bint covered = c.covered
    cdef int n_words = c.forest.n_words, i
    memset(&m, 0, sizeof(m))
    m.arena, m.forest, m.margin, m.most_rules = c.arena, c.forest, margin, most_rules
    m.rest, m.tails = zero_doubles(m.arena, n_words + 1), new_ints(m.arena, n_words)
    cdef int root = list_options(&m, c, threshold)
    reserve_forest(m.arena, m.forest, root + 1, 2 * root, 4 * root)
    for i in range(root + 1):
        add_node(
            m.arena, m.forest, root_label if i == root else c.items[m.options[i].number].label,
            m.options[i].begin, m.options[i].end
        )
        m.options[i].inside = m.options[i].gain + best_body(&m, i, covered and i == root)
    m.options[root].cost = 0
    for i in range(root, -1, -1):
        if m.options[i].cost < INFINITY:
            add_likely_rules(&m, i, covered and i == root)

    cdef Arranged built = arrange(m.arena, m.forest, root, NULL)
    cdef Forest *forest = built.forest
    cdef LikelyRules rules = LikelyRules(
        forest, zero_doubles(m.arena, forest.n_edges), zero_doubles(m.arena, forest.n_nodes)
    )
    for i in range(forest.n_edges):
        rules.gains[i] = m.options[built.old_node[forest.edges[i].head]].gain
    for i in range(root_of(forest)):
        rules.probabilities[i] = c.items[m.options[built.old_node[i]].number].probability
    forest.evidence = new_evidence(m.arena, forest, forest.n_edges)
    return rules


cdef int compare_options(const void *first, const void *second) noexcept nogil:
    cdef const Option *a = <const Option *>first
    cdef const Option *b = <const Option *>second
    if a.begin != b.begin or a.end != b.end:
        return b.begin - a.begin if a.begin != b.begin else a.end - b.end
    return (a.height > b.height) - (a.height < b.height) or a.number - b.number


cdef inline double gain_of(const Constituent *item, float threshold, bint alone) noexcept nogil:
    if item.copy < 0:
        return hf_log(item.probability + ODDS_FLOOR) if alone else item.probability
    if alone:
        return log_odds(item.probability) - log_odds(threshold)
    return <double>item.probability - threshold


cdef int list_options(RuleMaker *m, const Constituents *c, float threshold) noexcept nogil:
    """Returns the number of the last, which is the root. A word's best tag is always among them,
    and so is the best phrase over a covered sentence."""
    cdef int n_words = c.forest.n_words, count = 0, i, place
    cdef int *best = filled_ints(m.arena, n_words + 1, -1)
    cdef const Constituent *item
    m.options = <Option *>hf_allocate(m.arena, c.count + 1, sizeof(Option))
    for i in range(c.count):
        item = &c.items[i]
        if item.copy < 0 or (c.covered and item.end - item.begin == n_words):
            place = item.begin if item.copy < 0 else n_words
            if best[place] < 0 or item.probability > c.items[best[place]].probability:
                best[place] = i
    for i in range(c.count):
        item = &c.items[i]
        if item.probability >= c.least or i == best[item.begin] or i == best[n_words]:
            m.options[count] = Option(
                item.begin, item.end, -1, i, gain_of(item, threshold, c.alone), 0, INFINITY
            )
            if item.copy >= 0:
                m.options[count].height = mean_height(item)
            count += 1
    qsort(m.options, count, sizeof(Option), compare_options)
    m.options[count] = Option(0, n_words, INFINITY, -1, 0, 0, INFINITY)
    m.first = filled_ints(m.arena, n_words + 1, count) + 1
    for i in range(count - 1, -1, -1):
        m.first[m.options[i].begin] = i
    return count


cdef inline bint can_stand_on(const Option *upper, const Option *lower, bint phrase) noexcept nogil:
    return lower.height + LEAST_STEP <= upper.height and not (phrase and lower.height < 0)


cdef inline bint has_same_span(const Option *a, const Option *b) noexcept nogil:
    return a.begin == b.begin and a.end == b.end


cdef inline bint fits_within(const Option *child, const Option *parent) noexcept nogil:
    return child.end < parent.end or (child.end == parent.end and child.begin > parent.begin)


cdef double best_body(RuleMaker *m, int number, bint covered) noexcept nogil:
    """The gain of the best children of an option. It leaves `rest` filled for that span."""
    cdef const Option *option = &m.options[number]
    cdef int position, i
    cdef double best
    if option.height < 0:
        return 0
    m.rest[option.end] = 0
    for position in range(option.end - 1, option.begin - 1, -1):
        best, i = -INFINITY, m.first[position]
        while i < m.first[position - 1] and fits_within(&m.options[i], option) and not covered:
            best, i = max(best, m.options[i].inside + m.rest[m.options[i].end]), i + 1
        m.rest[position] = best
    best, i = m.rest[option.begin], number - 1
    while i >= 0 and has_same_span(&m.options[i], option):
        if can_stand_on(option, &m.options[i], covered):
            best = max(best, m.options[i].inside)
        i -= 1
    return best


cdef inline const Children *with_child(
    RuleMaker *m, const Children *before, int option
) noexcept nogil:
    cdef Children *children = <Children *>hf_allocate(m.arena, 1, sizeof(Children))
    children[0] = Children(option, before)
    return children


cdef inline void offer_partial(
    RuleMaker *m, double cost, double budget, const Children *before, int child, int position
) noexcept nogil:
    cdef PartialRule partial
    if cost <= budget and cost < INFINITY:
        m.arrivals += 1
        partial = PartialRule(hf_rank(-cost, m.arrivals), position, before)
        if child >= 0:
            partial.children = with_child(m, before, child)
        hf_heap_push(m.arena, m.heap, m.heap_size, m.heap_capacity, &partial)


cdef void add_likely_rules(RuleMaker *m, int number, bint covered) noexcept nogil:
    """Cheapest first. Each rule is finished in the best way, and every other child that it could
    have taken starts a rule for later (Eppstein, 1998)."""
    cdef const Option *option = &m.options[number]
    cdef double body = best_body(m, number, covered), budget = max(m.margin - option.cost, 0.0)
    cdef int i = number - 1, made = 0
    cdef PartialRule partial
    if option.height < 0:
        add_edge(m.arena, m.forest, number, NULL, 0)
        return
    m.heap_size = 0
    offer_partial(m, body - m.rest[option.begin], budget, NULL, -1, option.begin)
    while i >= 0 and has_same_span(&m.options[i], option):
        if can_stand_on(option, &m.options[i], covered):
            offer_partial(m, body - m.options[i].inside, budget, NULL, i, option.end)
        i -= 1
    while m.heap_size > 0 and made < m.most_rules:
        hf_heap_pop(m.heap, m.heap_size, &partial)
        finish_rule(m, option, &partial, budget)
        add_rule(m, number, partial.children, option.cost - partial.rank.score)
        made += 1


cdef void finish_rule(
    RuleMaker *m, const Option *option, PartialRule *partial, double budget
) noexcept nogil:
    cdef int i, best
    cdef double cost
    while partial.position < option.end:
        i, best = m.first[partial.position], -1
        while i < m.first[partial.position - 1] and fits_within(&m.options[i], option):
            cost = m.rest[partial.position] - (m.options[i].inside + m.rest[m.options[i].end])
            if best < 0 and not cost > 0:
                best = i
            else:
                offer_partial(
                    m, cost - partial.rank.score, budget, partial.children, i, m.options[i].end
                )
            i += 1
        partial.children = with_child(m, partial.children, best)
        partial.position = m.options[best].end


cdef void add_rule(RuleMaker *m, int head, const Children *children, double cost) noexcept nogil:
    cdef int at = m.forest.n_words
    while children != NULL:
        at -= 1
        m.tails[at] = children.option
        m.options[children.option].cost = min(m.options[children.option].cost, cost)
        children = children.before
    add_edge(m.arena, m.forest, head, m.tails + at, m.forest.n_words - at)
