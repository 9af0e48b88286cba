# The two sources of a network's scores, as Python sees them.

cimport cython
from cpython.ref cimport PyObject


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


cdef class Network:
    """What both have: labels, which are unary chains parted by spaces, and tags."""

    cdef hf_scores scores
    cdef list held

    def __cinit__(self, labels, tags, *_):
        cdef Names label_names = Names(labels), tag_names = Names(tags)
        self.held = [label_names, tag_names]
        self.scores.n_labels, self.scores.labels = len(labels), label_names.items
        self.scores.n_tags, self.scores.tags = len(tags), tag_names.items

    cdef const float *hold(self, floats, size_t count) except? NULL:
        if floats is None:
            return NULL
        self.held.append(Borrowed(floats))
        return floats_in(self.held[len(self.held) - 1], count)


cdef const float *floats_in(Borrowed floats, size_t count) except? NULL:
    if floats.text.size != count * sizeof(float):
        raise InputError("an array of the network has the wrong size")
    return <const float *>floats.text.data


@cython.final
cdef class GivenScores(Network):
    """The arrays of `hf_scores`, each a buffer of floats or None."""

    def __init__(
        self, labels, tags, size_t words, spans, tag_scores, dependencies, str heads, float trust,
        float dependency_weight
    ):
        arcs, siblings, grandchildren, grand_siblings = dependencies
        cdef size_t size = words + 2
        self.scores.n_words = words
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


cdef struct InventoryReading:
    hf_arena arena
    const hf_scores *scores
    Inventory inventory


cdef void inventory_step(void *pointer) noexcept nogil:
    cdef InventoryReading *r = <InventoryReading *>pointer
    r.inventory = read_inventory(
        &r.arena, r.scores.labels, r.scores.n_labels, r.scores.tags, r.scores.n_tags
    )


@cython.final
cdef class Encoder(Network):
    """`run` takes a sentence's words, and gives the vectors of its fences and of its positions.

    If `alone`, it parses the words, and any lists are ignored.
    """

    cdef object run
    cdef InventoryReading reading
    cdef Vectors vectors
    cdef Weighing weighing
    cdef double sure
    cdef bint alone

    def __init__(self, labels, tags, tables, weighing, run, sure, bint alone):
        cdef size_t rows = RIGHT_END + 1
        self.run, self.weighing, self.sure = run, weighing, 2 if sure is None else sure
        self.alone = alone
        self.vectors.span_distances = self.hold(tables["span"], rows * WIDTH)
        self.vectors.label_distances = self.hold(tables["label"], rows * WIDTH)
        self.vectors.arc_distances = self.hold(tables["arc"], rows * WIDTH)
        self.vectors.step_distances = self.hold(tables["step"], rows * RANK)
        self.vectors.child_distances = self.hold(tables["child"], rows * RANK)
        self.vectors.chain_weights = self.hold(tables["chain"], len(labels) * WIDTH)
        self.vectors.chain_biases = self.hold(tables["chain_bias"], len(labels))
        self.vectors.fence_stride = (LABEL_END + 1) * WIDTH
        self.vectors.position_stride = 2 * WIDTH + (STEP_GRANDPARENT + 1) * RANK + len(tags)
        if not (1 <= self.weighing.beam <= HF_MAX_BEAM and self.weighing.margin >= 0):
            raise InputError("the encoder's settings are impossible")
        self.reading.scores = &self.scores
        status = hf_protect(&self.reading.arena, inventory_step, &self.reading)
        if status != HF_OK:
            raise failure(status, &self.reading.arena.fault, None)

    def __dealloc__(self):
        hf_arena_free(&self.reading.arena)


cdef struct Encoding:  # a worker's own; the worker keeps the objects alive
    PyObject *encoder
    PyObject *outputs  # a list: the last sentence's vectors, or the error in their place


cdef bint encode_sentence(void *pointer, Dense *dense, const Forest *forest) noexcept with gil:
    cdef Encoder encoder = <Encoder>(<Encoding *>pointer).encoder
    cdef list outputs = <list>(<Encoding *>pointer).outputs
    cdef size_t size = forest.n_words + 2
    dense.inventory, dense.vectors = encoder.reading.inventory, encoder.vectors
    dense.weighing = encoder.weighing
    try:
        fences, positions = encoder.run([string_of(forest.words[i]) for i in range(forest.n_words)])
        outputs[:] = Borrowed(fences), Borrowed(positions)
        dense.vectors.fences = floats_in(outputs[0], (size - 1) * dense.vectors.fence_stride)
        dense.vectors.positions = floats_in(outputs[1], size * dense.vectors.position_stride)
    except BaseException as error:
        outputs[:] = [error]
        return False
    return True
