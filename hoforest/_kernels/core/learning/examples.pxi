# A training example: the forest that the model searches, its gold tree and, for the perceptrons,
# its oracle. Each is built once and packed; an epoch only unpacks it.

cdef struct Example:
    Forest *forest  # NULL if no parser had a tree
    Forest *gold
    int *oracle


cdef void pack_example(
    hf_arena *arena, hf_buffer *out, const Forest *forest, const Forest *gold, bint with_oracle
) noexcept nogil:
    cdef Judgement judgement
    cdef const int *choice
    cdef int node
    pack(arena, out, gold)
    pack(arena, out, forest)
    if forest != NULL and with_oracle:
        judgement = judge(arena, forest, gold)
        choice = oracle(arena, forest, &judgement)
        for node in range(forest.n_nodes):
            put_number(arena, out, choice[node] - forest.nodes[node].first_edge)


cdef Example unpack_example(hf_arena *arena, hf_text record) noexcept nogil:
    cdef Reader r = reader_of(arena, record)
    cdef Example example = Example(NULL, get_forest(&r), NULL)
    cdef const Node *node
    cdef int i
    if r.at < r.end:
        example.forest = get_forest(&r)
    if r.at < r.end:
        example.oracle = new_ints(arena, example.forest.n_nodes)
        for i in range(example.forest.n_nodes):
            node = &example.forest.nodes[i]
            example.oracle[i] = node.first_edge + get_number(
                &r, 0, node.end_edge - node.first_edge - 1
            )
    return example
