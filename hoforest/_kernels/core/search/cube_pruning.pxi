# Cube pruning (Huang and Chiang, 2005 and 2007): the best few distinct subtrees of each node.
# With local parts only it is exact; with non-local ones, as soon as the beam holds everything.

cdef enum:
    # Deriving every neighbour of a cell costs the square of the rule's width. Beyond this width, a
    # neighbour waits in the heap with the change in its child's score as an estimate.
    WIDE_RULE = 24


cdef struct Beam:  # best first
    Derivation **items
    int size


cdef struct Corner:  # a cell of a hyperedge's cube, next to one already taken
    hf_rank rank   # its order is that of arrival
    int edge
    int *ranks     # of the cell that it came from; NULL for the origin
    int dimension  # in which it lies one step further, or -1
    uint64_t key
    Derivation *derivation  # built early only if non-local parts need it for the score


cdef struct Cube:
    const Search *search
    Beam *beams  # by node
    int width
    Corner *heap
    int heap_size, heap_capacity, arrivals
    hf_index seen  # cells, and the trees taken


cdef Cube new_cube(const Search *search, int width) noexcept nogil:
    cdef Cube cube
    memset(&cube, 0, sizeof(cube))
    cube.search, cube.width, cube.seen = search, width, hf_index_new(search.arena, 512)
    cube.beams = <Beam *>hf_zeroed(search.arena, search.forest.n_nodes, sizeof(Beam))
    return cube


cdef Beam cube_pruning(const Search *search, int width) noexcept nogil:
    cdef Cube cube = new_cube(search, width)
    cdef int node
    for node in range(search.forest.n_nodes):
        fill_beam(&cube, node)
    return cube.beams[root_of(search.forest)]


cdef void fill_beam(Cube *cube, int node) noexcept nogil:
    cdef const Forest *forest = cube.search.forest
    cdef hf_arena *arena = cube.search.arena
    cdef Beam *beam = &cube.beams[node]
    cdef int edge, capacity = min(cube.width, 8)
    cdef Corner corner
    cdef Derivation *d
    beam.items = new_children(arena, capacity)
    if has_no_choice(cube, node):
        corner.edge, corner.ranks = forest.nodes[node].first_edge, NULL
        beam.items[0], beam.size = derive_corner(cube, &corner), 1
        hash_tree(forest, beam.items[0])
        return
    cube.heap_size = 0
    for edge in range(forest.nodes[node].first_edge, forest.nodes[node].end_edge):
        push_corner(cube, Corner(hf_rank(0, 0), edge, NULL, -1, hf_key(edge, -1), NULL))
    while cube.heap_size > 0:
        hf_heap_pop(cube.heap, cube.heap_size, &corner)
        d = corner.derivation if corner.derivation != NULL else derive_corner(cube, &corner)
        hash_tree(forest, d)
        if is_new(cube, hf_mix(d.hash, node)):
            hf_reserve(arena, beam.items, capacity, beam.size + 1)
            beam.items[beam.size] = d
            beam.size += 1
            if beam.size == cube.width:
                break
        elif cube.search.dense != NULL:
            keep_better(beam, d)
        push_neighbours(cube, &corner, d)
    sort_beam(beam)


cdef inline bint has_no_choice(const Cube *cube, int node) noexcept nogil:
    cdef const Forest *forest = cube.search.forest
    cdef int edge = forest.nodes[node].first_edge, i
    cdef int others = forest.nodes[node].end_edge - edge - 1
    for i in range(forest.edges[edge].arity):
        others |= cube.beams[tails_of(forest, edge)[i]].size - 1
    return others == 0


cdef inline bint is_new(Cube *cube, uint64_t key) noexcept nogil:
    cube.arrivals += 1
    return hf_intern(cube.search.arena, &cube.seen, key, cube.arrivals) == cube.arrivals


cdef void keep_better(Beam *beam, Derivation *d) noexcept nogil:
    """A bracket that may be repeated has a node for each copy, so one tree can have two scores."""
    cdef int i
    for i in range(beam.size):
        if beam.items[i].hash == d.hash and beam.items[i].score < d.score:
            beam.items[i] = d


cdef void sort_beam(Beam *beam) noexcept nogil:
    """A stable insertion sort, since cells come off the heap nearly in order."""
    cdef int i, j
    cdef Derivation *d
    for i in range(1, beam.size):
        d, j = beam.items[i], i
        while j > 0 and beam.items[j - 1].score < d.score:
            beam.items[j] = beam.items[j - 1]
            j -= 1
        beam.items[j] = d


cdef inline int rank_at(const Corner *corner, int i) noexcept nogil:
    return 0 if corner.ranks == NULL else corner.ranks[i] + (i == corner.dimension)


cdef Derivation *derive_corner(Cube *cube, const Corner *corner) noexcept nogil:
    cdef int i, arity = cube.search.forest.edges[corner.edge].arity
    cdef const int *tails = tails_of(cube.search.forest, corner.edge)
    cdef Derivation **children = new_children(cube.search.arena, arity)
    for i in range(arity):
        children[i] = cube.beams[tails[i]].items[rank_at(corner, i)]
    return derive(cube.search, corner.edge, children)


cdef void push_neighbours(Cube *cube, const Corner *corner, const Derivation *d) noexcept nogil:
    cdef int i, arity = cube.search.forest.edges[corner.edge].arity
    cdef const int *tails = tails_of(cube.search.forest, corner.edge)
    cdef int *ranks = new_ints(cube.search.arena, arity)
    cdef const Beam *beam
    cdef uint64_t key
    cdef double estimate
    for i in range(arity):
        ranks[i] = rank_at(corner, i)
    for i in range(arity):
        beam = &cube.beams[tails[i]]
        key = corner.key + hf_key(corner.edge, i)  # a sum, so the same by any route
        if ranks[i] + 1 < beam.size and is_new(cube, key):
            estimate = d.score - beam.items[ranks[i]].score + beam.items[ranks[i] + 1].score
            push_corner(cube, Corner(hf_rank(estimate, 0), corner.edge, ranks, i, key, NULL))


cdef void push_corner(Cube *cube, Corner corner) noexcept nogil:
    if corner.ranks == NULL or (
        not is_local(cube.search) and cube.search.forest.edges[corner.edge].arity <= WIDE_RULE
    ):
        corner.derivation = derive_corner(cube, &corner)
        corner.rank.score = corner.derivation.score
    cube.arrivals += 1
    corner.rank.order = cube.arrivals
    hf_heap_push(cube.search.arena, cube.heap, cube.heap_size, cube.heap_capacity, &corner)
