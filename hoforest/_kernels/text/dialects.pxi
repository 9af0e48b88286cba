# Guessing a treebank's dialect, rewriting it as the standard one, and watching the result.

SHAPES = HF_SHAPES


@cython.final
cdef class Reading:
    """How some trees are being read. A dialect is a set of the bits in csrc/dialect.h.

    A refusal is (its number there, the dialect at odds, a quotation, the newlines before the tree).
    """

    cdef hf_reading state

    def __cinit__(self, int dialect=0, bint named=False, int unheeded=0):
        self.state.dialect, self.state.named = dialect & ~unheeded, named
        self.state.unheeded = unheeded

    @property
    def dialect(self):
        return self.state.dialect

    @property
    def counts(self):
        return self.state.counts

    def guess(self, bytes sample not None, Reading watcher not None):
        """Settle the dialect. `watcher` is to watch the same file."""
        hf_guess_dialect(&self.state, sample, <const char *>sample + len(sample))
        watcher.state.has_traces |= self.state.has_traces

    def anew(self):
        """Forget the counts, for a second pass over the same trees."""
        memset(self.state.counts, 0, sizeof(self.state.counts))

    def watch(self, bytes text not None):
        """Look at the first tree of `text`, and return its refusal or None."""
        cdef const char *at = text
        cdef const char *tree = NULL
        cdef hf_refusal refusal = hf_watch(&self.state, at, at + len(text), &tree)
        return self.refused(refusal, at, tree, at + len(text)) if refusal else None

    def standardise(self, bytes text not None, bint whole):
        """The start of `text` in the standard dialect, line for line; the size of that start; and
        the refusals of the trees that became failed parses.

        It is all of the text if that is `whole`. A malformed tree stays as it is.
        """
        cdef hf_framing framing = hf_framing(HF_SINGLE, whole, True, False, False, False, 1, 0)
        cdef hf_frame frame
        cdef hf_frame_status status
        cdef hf_refusal refusal
        cdef const char *at = text
        cdef const char *end = at + len(text)
        cdef const char *tree = NULL
        cdef list refusals = []
        cdef char *start = <char *>PyMem_Malloc(hf_standard_room(len(text)))
        cdef char *out = start
        if start == NULL:
            raise MemoryError
        try:
            while at < end:
                with nogil:
                    status = hf_frame_next(&framing, at, end, &frame)
                    if status == HF_NEEDS_TEXT:
                        break
                    if status == HF_NO_SENTENCE:
                        frame.next = end
                    refusal = hf_write_standard(
                        &self.state, &out, at, frame.next, status == HF_FRAMED, &tree
                    )
                if refusal:
                    refusals.append(self.refused(refusal, text, tree, end))
                at = frame.next
            return start[:out - start], at - <const char *>text, refusals
        finally:
            PyMem_Free(start)

    cdef tuple refused(
        self, hf_refusal refusal, const char *text, const char *tree, const char *end
    ):
        cdef const char *ignored
        if refusal == HF_OUT_OF_MEMORY:
            raise MemoryError
        lines = hf_count_lines(text, tree, &ignored)
        return <int>refusal, self.state.at_odds, explained("", tree, end), lines
