# Labels as small integers. What the parameters say of a label is worked out when it is first met.

cdef struct Label:
    uint64_t head_class
    int category  # the label without function tags; one label for all spellings of the root
    bint trace, deleted_tag, deleted_phrase, uncounted, quote, has_equivalent
    long long gold, test, gold_matched, test_matched


cdef struct Slot:
    uint64_t hash  # 0 in a free slot
    int label


cdef inline uint64_t label_hash(hf_text text) noexcept:
    """Four bytes cover nearly every label, without a loop whose end the processor must guess."""
    cdef const unsigned char *c = <const unsigned char *>text.data
    cdef uint64_t size = text.size
    if size == 0 or size > 4:
        return hf_hash(text)
    cdef uint64_t ends = c[0] | c[size - 1] << 8, middle = c[(size - 1) // 2] | c[size // 2] << 8
    return hf_mix(size << 32, ends | middle << 16)


@cython.final
cdef class Labels:
    cdef Label *labels
    cdef Slot *slots
    cdef size_t mask
    cdef list names
    cdef object parameters
    cdef CompiledHeads table
    cdef bint literal
    cdef bint delete_traces  # whatever the parameters say

    def __cinit__(self, parameters, CompiledHeads table not None, bint delete_traces):
        self.delete_traces = delete_traces
        self.parameters = parameters
        self.literal = parameters.literal
        self.table = table
        self.names = []
        self.resize(512)

    def __dealloc__(self):
        PyMem_Free(self.labels)
        PyMem_Free(self.slots)

    cdef inline Slot *slot(self, uint64_t hash) noexcept:
        cdef size_t i = (hash >> 1) & self.mask
        while self.slots[i].hash and self.slots[i].hash != hash:
            i = (i + 1) & self.mask
        return &self.slots[i]

    cdef int resize(self, size_t size) except -1:
        cdef Slot *old = self.slots
        cdef size_t i, old_size = self.mask + 1 if old else 0
        self.labels = <Label *>reallocate(self.labels, size // 2 * sizeof(Label))
        self.slots = <Slot *>reallocate(NULL, size * sizeof(Slot))
        memset(self.slots, 0, size * sizeof(Slot))
        self.mask = size - 1
        for i in range(old_size):
            if old[i].hash:
                self.slot(old[i].hash)[0] = old[i]
        PyMem_Free(old)
        return 0

    cdef inline int find(self, hf_text text) except -1:
        cdef uint64_t hash = label_hash(text) | 1
        cdef Slot *slot = self.slot(hash)
        return slot.label if slot.hash else self.add(text, hash)

    cdef int add(self, hf_text text, uint64_t hash) except -1:
        cdef hf_text plain = hf_category(text)
        if hf_is_root_label(plain) and not self.literal:
            plain = hf_text_of("TOP", 3)
        cdef int category = -1 if hf_text_equal(plain, text) else self.find(plain)
        cdef int index = len(self.names)
        if 2 * <size_t>index > self.mask:
            self.resize(2 * (self.mask + 1))
        name = decoded(text)
        self.names.append(name)
        self.slot(hash)[0] = Slot(hash, index)

        cdef Label *label = &self.labels[index]
        memset(label, 0, sizeof(Label))
        label.head_class = hf_heads_classify(self.table.heads, text)
        label.category = index if category < 0 else category
        label.trace = hf_is_trace_tag(text)
        deleted = self.parameters.deleted_labels
        equivalents = {other for one, other in self.parameters.equal_labels if one == name}
        label.has_equivalent = bool(equivalents)
        label.deleted_tag = name in deleted or (label.trace and self.delete_traces)
        label.deleted_phrase = name in deleted or not deleted.isdisjoint(equivalents)
        if hf_is_root_label(text) and not self.literal:
            label.deleted_phrase |= any([hf_is_root_label(text_of(x.encode())) for x in deleted])
        label.uncounted = name in self.parameters.uncounted_labels
        label.quote = name in self.parameters.quote_labels
        return index

    cdef inline int equal(self, int a, int b) except -1:
        """EVALB's equivalence goes by pairs: it is symmetric, but not transitive."""
        if a == b or not (self.labels[a].has_equivalent and self.labels[b].has_equivalent):
            return a == b
        return (self.names[a], self.names[b]) in self.parameters.equal_labels
