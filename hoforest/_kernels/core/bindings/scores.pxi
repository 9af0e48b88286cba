# A host's scores, as Python gives them.

cimport cython


cdef extern from "Python.h":
    const char *PyUnicode_AsUTF8(object text) except NULL


cdef class Names:
    """Strings, held in place as an array of pointers."""

    cdef list texts
    cdef bytearray pointers
    cdef const char **items

    def __cinit__(self, texts):
        self.texts = list(texts)
        self.pointers = bytearray(sizeof(char *) * len(self.texts))
        self.items = <const char **><char *>self.pointers
        for i, text in enumerate(self.texts):
            self.items[i] = PyUnicode_AsUTF8(text)


cdef const float *floats_in(Borrowed floats, size_t count) except? NULL:
    if floats.text.size != count * sizeof(float):
        raise InputError("an array of the network has the wrong size")
    return <const float *>floats.text.data


@cython.final
cdef class GivenScores:
    """The arrays of `hf_scores`, each a buffer of floats or None."""

    cdef hf_scores scores
    cdef list held

    def __init__(
        self, labels, tags, size_t words, spans, tag_scores, dependencies, str heads, float trust,
        float dependency_weight
    ):
        arcs, siblings, grandchildren, grand_siblings = dependencies
        cdef size_t size = words + 2
        cdef Names label_names = Names(labels), tag_names = Names(tags)
        self.held, self.scores.n_words = [label_names, tag_names], words
        self.scores.n_labels, self.scores.labels = len(labels), label_names.items
        self.scores.n_tags, self.scores.tags = len(tags), tag_names.items
        self.scores.spans = self.hold(spans, (words + 1) * (words + 1) * len(labels))
        self.scores.tag_scores = self.hold(tag_scores, words * len(tags))
        self.scores.arcs = self.hold(arcs, size * size)
        self.scores.siblings = self.hold(siblings, size * size * size)
        self.scores.grandchildren = self.hold(grandchildren, size * size * size)
        self.scores.grand_siblings = self.hold(grand_siblings, size * size * size * size)
        self.scores.trust, self.scores.dependency_weight = trust, dependency_weight
        if heads is not None:
            self.held.append(heads)
            self.scores.head_table = PyUnicode_AsUTF8(heads)

    cdef const float *hold(self, floats, size_t count) except? NULL:
        if floats is None:
            return NULL
        self.held.append(Borrowed(floats))
        return floats_in(self.held[len(self.held) - 1], count)
