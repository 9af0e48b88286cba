# A sentence that no parser has seen. Its forest is a root without hyperedges, so only a network
# can make a tree of it.

cdef enum:
    MAX_PARSED_WORDS = 1000  # the network scores every span and every arc


cdef Forest *forest_of_words(hf_arena *arena, hf_text *words, int count) noexcept nogil:
    cdef Forest *forest = new_forest(arena)
    forest.words, forest.n_words = words, count
    add_node(arena, forest, add_label(arena, forest, text_of("TOP")), 0, count)
    return forest


cdef void check_length(hf_arena *arena, size_t count, int source, int64_t line) noexcept nogil:
    if count > MAX_PARSED_WORDS:
        hf_fail(
            arena, source, line,
            "more than %d words, which is the limit for parsing; give one sentence at a time",
            <int>MAX_PARSED_WORDS
        )


cdef Forest *from_words(hf_arena *arena, const char *const *given, size_t count) noexcept nogil:
    """A C host's words. Returns NULL if there are none."""
    check_length(arena, count, -1, 0)
    cdef hf_text *words = <hf_text *>hf_allocate(arena, count, sizeof(hf_text))
    cdef const char *bad = NULL
    cdef size_t i
    for i in range(count):
        words[i] = text_of(given[i] if given[i] != NULL else <char *>"")
        if words[i].size == 0 or strcspn(given[i], " \t\n\v\f\r") < words[i].size:
            hf_fail(arena, -1, 0, "word %zu is empty, or holds white space", i)
        hf_count_lines(given[i], given[i] + words[i].size, &bad)
        if bad != NULL:
            hf_fail(arena, -1, 0, "word %zu is not UTF-8", i)
    return forest_of_words(arena, words, count) if count > 0 else NULL


cdef Forest *read_tokens(hf_arena *arena, const Source *source) noexcept nogil:
    """Words are parted by white space. Returns NULL if there are none."""
    cdef const char *at = source.text.data
    cdef const char *end = at + source.text.size
    cdef const char *start
    cdef hf_text *words = NULL
    cdef int count = 0, capacity = 0
    while at < end:
        start = at
        while at < end and not hf_is_space(at[0]):
            if at[0] == 0:
                hf_fail(arena, 0, source.line, "a NUL byte stands in the text")
            at += 1
        if at == start:
            at += 1
            continue
        check_length(arena, count + 1, 0, source.line)
        hf_reserve(arena, words, capacity, count + 1)
        words[count], count = hf_text_of(start, at - start), count + 1
    return forest_of_words(arena, words, count) if count > 0 else NULL
