# Where sentences start and stop, and passes over trees that need no `Tree` objects.

cdef enum:
    ROUND = 256  # sentences framed between two returns to Python

LAYOUTS = {
    "counted": HF_COUNTED,
    "separated": HF_SEPARATED,
    "ranked": HF_RANKED,
    "single": HF_SINGLE,
    "lines": HF_LINES,
}


cdef class Framer:
    """Walks through a file's text. `position` and `line` say how far it has come."""

    cdef hf_framing framing
    cdef public Py_ssize_t position
    cdef readonly int64_t line
    cdef readonly bint starved, finished

    def __init__(
        self, str layout, bint recover, *,
        bint empty_blocks=False, bint strict=False, int gap=1, int width=0,
    ):
        self.framing = hf_framing(LAYOUTS[layout], False, recover, empty_blocks, strict, gap, width)
        self.line = 1
        self.starved = True

    def frame(self, const unsigned char[::1] text, bint whole, bounds, Py_ssize_t count):
        """Add the bounds of up to `count` sentences to the array `bounds`.

        A malformed sentence gets an empty slice and ends the call, which then returns its
        (cause, line); the cause is None for text that is not UTF-8.
        """
        cdef int64_t found[3 * ROUND]
        cdef const char *base = <const char *>&text[0]
        cdef const char *at = base + self.position
        cdef const char *bad = NULL
        cdef const char *ignored
        cdef hf_frame frame
        cdef hf_frame_status status = HF_FRAMED
        cdef int64_t line = self.line
        cdef Py_ssize_t size = 0
        if not 0 <= self.position <= text.shape[0]:
            raise ValueError("the position is outside the text")
        self.framing.whole = whole
        with nogil:
            while size < 3 * min(count, <Py_ssize_t>ROUND):
                status = hf_frame_next(&self.framing, at, base + text.shape[0], &frame)
                if status == HF_NEEDS_TEXT or status == HF_NO_SENTENCE:
                    break
                line = self.line
                self.line += hf_count_lines(at, frame.start, &ignored)
                found[size] = frame.start - base
                found[size + 1] = frame.stop - base
                found[size + 2] = self.line
                size += 3
                self.line += hf_count_lines(frame.start, frame.next, &bad)
                self.position = frame.next - base
                if status == HF_MALFORMED or bad:
                    found[size - 2] = found[size - 3]
                    break
                at = frame.next
        bounds.frombytes((<char *>found)[:size * sizeof(int64_t)])
        self.starved = status == HF_NEEDS_TEXT
        self.finished = status == HF_NO_SENTENCE
        if bad and (whole or bad < base + text.shape[0]):  # else the rest is yet to be read
            return None, line + hf_count_lines(at, bad, &ignored)
        if status == HF_MALFORMED:
            cause = frame.cause.decode().format(promised=frame.promised, found=frame.found)
            return cause, line + hf_count_lines(at, frame.place, &ignored)
        return None


def survey(const unsigned char[::1] text, Py_ssize_t limit):
    """The first sound trees of `text`, as (start, stop, hash of the words, score or None)."""
    cdef hf_lexer lexer
    cdef uint64_t words = 0
    cdef list trees = []
    if text.shape[0] == 0:
        return trees
    cdef const char *base = <const char *>&text[0]
    lexer.at = base
    lexer.end = base + text.shape[0]
    while len(trees) < limit and lexer.at < lexer.end:
        if hf_lex_preamble(&lexer) == HF_OPEN and not hf_skip_tree(&lexer, &words):
            score = lexer.score if lexer.scored else None
            trees.append((lexer.tree - base, lexer.at - base, words, score))
        else:
            while lexer.at < lexer.end and lexer.at[0] != c"\n":
                lexer.at += 1
    return trees


def reprint(const unsigned char[::1] text, file, Py_ssize_t line):
    """A block's candidates as (tree on one line, score or None). All must have the same words."""
    cdef hf_lexer lexer, again
    cdef hf_event event
    cdef uint64_t words = 0, first_words = 0
    cdef const char *cause = NULL
    cdef list candidates = []
    cdef bytearray scratch = bytearray()
    if text.shape[0] == 0:
        return candidates
    cdef const char *base = <const char *>&text[0]
    lexer.at = base
    lexer.end = base + text.shape[0]
    while not cause and (event := hf_lex_preamble(&lexer)) == HF_OPEN:
        again = lexer
        cause = hf_skip_tree(&lexer, &words)
        if cause or words == 0:
            continue
        if candidates and words != first_words:
            cause = "this tree has other words than the first of its sentence"
            lexer.at = lexer.tree
        elif len(candidates) == HF_MAX_CANDIDATES:
            cause = HF_TOO_MANY_CANDIDATES
        first_words = words
        candidates.append((print_tree(&again, scratch), lexer.score if lexer.scored else None))
    if cause or event == HF_BAD:
        line += hf_count_lines(base, lexer.at, &again.at)
        raise InputError((cause if cause else lexer.cause).decode(), file, line)
    return candidates


cdef str print_tree(hf_lexer *lexer, bytearray scratch):
    """Print a tree that is known to be sound."""
    cdef Py_ssize_t size = 0, depth = 0, room
    cdef hf_event event
    cdef char *start
    cdef char *out
    while size == 0 or depth > 0:
        event = hf_lex(lexer)
        room = hf_leaf_room(lexer.label, lexer.word) if event == HF_LEAF else lexer.label.size
        if size + room + 2 > len(scratch):
            scratch.extend(bytes(size + room + 2))
        start = scratch
        out = start + size
        out[0] = c" "
        if event == HF_LEAF:
            out = hf_write_leaf(out + 1, lexer.label, lexer.word)
        elif event == HF_OPEN:
            out[1] = c"("
            memcpy(out + 2, lexer.label.data, lexer.label.size)
            out += 2 + lexer.label.size
            depth += 1
        else:
            out[0] = c")"
            out += 1
            depth -= 1
        size = out - start
    return (<char *>scratch)[1:size].decode()
