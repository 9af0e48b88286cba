# A span parser's chart, as Python gives it.

cdef extern from "Python.h":
    Py_buffer *PyMemoryView_GET_BUFFER(object view)


@cython.final
cdef class HeldChart:
    """`scores` is an array of floats or doubles, by first word, last word and label."""

    cdef GivenChart given
    cdef tuple held

    def __init__(
        self, list words, list tags, list labels, scores, double threshold, size_t max_rules
    ):
        cdef Names names = Names(words + tags + labels)
        cdef size_t n = len(words)
        view = memoryview(scores)
        if view.shape != (n, n, len(labels)) or len(tags) != len(words) or (
            view.format.lstrip("<=") not in ("f", "d")
        ):
            raise ValueError("the chart does not fit its words and labels")
        self.held = names, view
        self.given.settings = hf_chart(
            n_words=n, words=names.items, tags=names.items + n, n_labels=len(labels),
            labels=names.items + 2 * n, scores=NULL, threshold=threshold, max_rules=max_rules
        )
        self.given.scores.data = <const char *>PyMemoryView_GET_BUFFER(view).buf
        self.given.scores.strides, self.given.scores.is_double = view.strides, view.itemsize == 8
