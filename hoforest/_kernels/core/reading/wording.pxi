# The error for two trees of one sentence with different words, which shows both wordings.

cdef enum:
    SHOWN_WORDS = 12


cdef void refuse_wording(Scanner *s, int position) noexcept nogil:
    """The current tree has other words than the first, from `position` on."""
    cdef hf_text *words = <hf_text *>hf_allocate(s.arena, position + SHOWN_WORDS, sizeof(hf_text))
    cdef int n_words = 0, depth = 0
    cdef hf_event event
    cdef const Source *first = &s.sources[s.first_source]
    refuse_unclosed(s)
    s.lexer.at = s.tree
    while n_words < position + SHOWN_WORDS:
        event = hf_lex(&s.lexer)
        depth += (event == HF_OPEN) - (event == HF_CLOSE)
        if event == HF_LEAF and not hf_is_trace_tag(s.lexer.label):
            words[n_words] = s.lexer.word
            n_words += 1
        if depth <= 0 or event == HF_END or event == HF_BAD:
            break
    fail_wording(
        s.arena, s.source, line_at(&s.sources[s.source], s.tree), words, n_words,
        first.name, line_at(first, s.first_tree), s.forest, position
    )


cdef void fail_wording(
    hf_arena *arena, int source, int64_t line, const hf_text *words, int n_words,
    const char *other_name, int64_t other_line, const Forest *other, int position
) noexcept nogil:
    hf_fail_as(
        arena, HF_OTHER_WORDS, source, line,
        "word %d differs from that of %.300s:%lld; have the files slipped against each other?\n"
        "  here:  %s\n  there: %s",
        position + 1, other_name, <long long>other_line,
        excerpt(arena, words, n_words, position),
        excerpt(arena, other.words, other.n_words, position),
    )


cdef char *excerpt(hf_arena *arena, const hf_text *words, int count, int position) noexcept nogil:
    cdef size_t room = 280, size = 0
    cdef char *text = <char *>hf_zeroed(arena, room, 1)
    cdef int i, start = max(0, position - SHOWN_WORDS // 2), stop = min(count, start + SHOWN_WORDS)
    for i in range(start, stop):
        if size < room:
            size += snprintf(
                text + size, room - size, "%s%.*s%s",
                <char *>" " if i > start else <char *>"... " if i > 0 else <char *>"",
                <int>min(words[i].size, room), words[i].data,
                <char *>" ..." if i == stop - 1 and stop < count else <char *>"",
            )
    return text
