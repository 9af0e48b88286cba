# A host's scores and a model's encoder, as Python gives them.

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


cdef class Tables:
    """A network's labels, which are unary chains parted by spaces, its tags, and its arrays."""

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
cdef class GivenScores(Tables):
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
    Model *model
    const hf_scores *scores


cdef void read_encoder_inventory(void *pointer) noexcept nogil:
    cdef InventoryReading *r = <InventoryReading *>pointer
    r.model.encoder.inventory = read_inventory(
        &r.model.linear.arena, r.scores.labels, r.scores.n_labels, r.scores.tags, r.scores.n_tags
    )


@cython.final
cdef class EncoderTables(Tables):
    cdef object run
    cdef size_t fence_stride, position_stride


def attach_encoder(
    CompiledModel model not None, labels, tags, tables, with_lists, without_lists, run
):
    """Give a model its encoder, once and for all. `run` takes a sentence's words, and gives the
    vectors of its fences and of its positions."""
    cdef EncoderTables owner = EncoderTables(labels, tags)
    cdef InventoryReading reading = InventoryReading(model.model, &owner.scores)
    cdef size_t rows = RIGHT_END + 1
    cdef Encoder e
    e.with_lists = with_lists
    e.without_lists = without_lists
    if not (
        1 <= e.with_lists.beam <= HF_MAX_BEAM and e.with_lists.margin >= 0
        and 1 <= e.without_lists.beam <= HF_MAX_BEAM and e.without_lists.margin >= 0
    ):
        raise InputError("the encoder's settings are impossible")
    e.span_distances = owner.hold(tables["span"], rows * WIDTH)
    e.label_distances = owner.hold(tables["label"], rows * WIDTH)
    e.arc_distances = owner.hold(tables["arc"], rows * WIDTH)
    e.step_distances = owner.hold(tables["step"], rows * RANK)
    e.child_distances = owner.hold(tables["child"], rows * RANK)
    e.chain_weights = owner.hold(tables["chain"], len(labels) * WIDTH)
    e.chain_biases = owner.hold(tables["chain_bias"], len(labels))
    e.fence_stride = owner.fence_stride = (LABEL_END + 1) * WIDTH
    e.position_stride = 2 * WIDTH + (STEP_GRANDPARENT + 1) * RANK + len(tags)
    owner.run, owner.position_stride = run, e.position_stride
    e.encode, e.owner = <Encode><void *>encode_in_python, <void *>owner
    if model.encoder_owner is not None:  # another thread was first, and may be using it
        return
    status = hf_protect(&model.linear.arena, read_encoder_inventory, &reading)
    if status != HF_OK:
        raise failure(status, &model.linear.arena.fault, None)
    e.inventory = model.model.encoder.inventory
    model.encoder_owner, model.model.encoder = owner, e


cdef int encode_in_python(
    void *pointer, const Forest *forest, float *fences, float *positions
) except -1 with gil:
    """An exception stays set in this thread, and the worker raises it when the step has failed."""
    cdef EncoderTables owner = <EncoderTables>pointer
    cdef size_t size = (forest.n_words + 1) * owner.fence_stride
    by_fence, by_position = owner.run([string_of(forest.words[i]) for i in range(forest.n_words)])
    memcpy(fences, floats_in(Borrowed(by_fence), size), size * sizeof(float))
    size = (forest.n_words + 2) * owner.position_stride
    memcpy(positions, floats_in(Borrowed(by_position), size), size * sizeof(float))
    return 0
