# Recognising the text that EVALB reads, without lexing it: one tree a line, in the plain notation.


cdef signed char DEPTH_CHANGE[256]
DEPTH_CHANGE[ord("(")] = 1
DEPTH_CHANGE[ord(")")] = -1


cdef bint is_one_tree(const char *at, const char *end) noexcept:
    """Whether the first bracket closes at the line's end, and not before."""
    while end > at and hf_is_space((end - 1)[0]):
        end -= 1
    if end - at < 4 or at[0] != b"(" or (end - 1)[0] != b")" or memcmp(at, b"(ID ", 4) == 0:
        return False
    cdef Py_ssize_t i, inside = 0, lowest = 0
    for i in range(1, end - at - 1):
        inside += DEPTH_CHANGE[<unsigned char>at[i]]
        lowest |= inside  # only its sign is used
    return inside == 0 and lowest >= 0


cdef inline unsigned char is_space(unsigned char c) noexcept:
    return (c == 32) | (<unsigned char>(c - 9) < 5)


cdef bint is_legible(const char *at, const char *end, int nodes, int words) noexcept:
    """Whether EVALB too finds so many nodes and words in a tree.

    For EVALB, a word is one token that follows no "(" and has a ")" right after it. The loop has
    no branch and counts in bytes, so that the compiler makes vector code of it.
    """
    cdef const unsigned char *text = <const unsigned char *>at
    cdef unsigned char a, b, a_ends, b_ends, new_opens, new_starts, new_stops
    cdef Py_ssize_t i, first = 1, last, size = end - at, opens = 1, starts = 0, stops = 0
    while first < size:
        last = min(first + 240, size)
        new_opens = new_starts = new_stops = 0
        for i in range(first, last):
            a, b = text[i - 1], text[i]
            a_ends, b_ends = is_space(a) | (a == 41), is_space(b) | (b == 41)
            new_opens += b == 40
            new_starts += a_ends & (b_ends ^ 1) & (b != 40)
            new_stops += (a_ends ^ 1) & (a != 40) & (b == 41)
        opens, starts, stops = opens + new_opens, starts + new_starts, stops + new_stops
        first = last
    return opens == nodes and starts == words and stops == words


cdef bint is_plain(const char *at, const char *end) noexcept:
    at = hf_plain_end(at, end) if at[0] == b"(" else NULL
    while at != NULL and at < end and hf_is_space(at[0]):
        at += 1
    return at == end


def plain_lines(bytes text not None, list odd=None):
    """The lines of `text` with their ends, if it is UTF-8 and each is one tree. Otherwise none.

    `odd` gets the index of each that may be in a dialect.
    """
    cdef const char *at = text
    cdef const char *end = at + len(text)
    cdef const char *stop
    cdef const char *bad
    hf_count_lines(at, end, &bad)
    if bad != NULL:
        return []
    lines = []
    while at < end:
        stop = <const char *>memchr(at, ord("\n"), end - at)
        if stop == NULL:
            return []
        if not is_plain(at, stop):
            if not is_one_tree(at, stop):
                return []
            if odd is not None:
                odd.append(len(lines))
        lines.append(at[:stop + 1 - at])
        at = stop + 1
    return lines
