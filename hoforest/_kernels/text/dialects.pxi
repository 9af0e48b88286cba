# Telling a treebank's dialect, and rewriting it as the standard one.

def dialect_of(bytes text not None, bint keep_features):
    """The dialect of the trees in a sample, as `standardise` takes it; 0 for the standard one."""
    cdef int dialect = hf_dialect_of(text, <const char *>text + len(text))
    return dialect & ~HF_FEATURES if keep_features else dialect


def standardise(bytes text not None, int dialect, bint whole):
    """The start of `text` in the standard dialect, line for line, and the size of that start.

    It is all of the text if that is `whole`. A malformed tree stays as it is, to be refused later.
    """
    cdef hf_framing framing = hf_framing(HF_SINGLE, whole, True, False, False, False, 1, 0)
    cdef hf_frame frame
    cdef hf_frame_status status
    cdef const char *at = text
    cdef const char *end = at + len(text)
    cdef char *start = <char *>PyMem_Malloc(hf_standard_room(len(text)))
    cdef char *out = start
    if start == NULL:
        raise MemoryError
    with nogil:
        while at < end:
            status = hf_frame_next(&framing, at, end, &frame)
            if status == HF_NEEDS_TEXT:
                break
            if status == HF_NO_SENTENCE:
                frame.next = end
            if status == HF_FRAMED:
                out = hf_write_standard(out, dialect, at, frame.next)
            else:
                memcpy(out, at, frame.next - at)
                out += frame.next - at
            at = frame.next
    try:
        return start[:out - start], at - <const char *>text
    finally:
        PyMem_Free(start)
