# An encoder's tensors, and the Python that runs any part of it that is ONNX.

# The constants of csrc/network that training and export share.
NETWORK = {
    "largest_code": HF_LARGEST_CODE, "block": HF_BLOCK, "input_step": HF_INPUT_STEP,
    "output_step": HF_OUTPUT_STEP, "features": HF_WORD_FEATURES, "unknown": HF_UNKNOWN_ROW,
    "end": HF_END_ROW, "first_feature": HF_FIRST_FEATURE, "left_end": HF_LEFT_END,
    "right_end": HF_RIGHT_END, "distance_rows": HF_DISTANCE_ROWS,
}
LEAST_DISTANCES = tuple([HF_LEAST_DISTANCES[row] for row in range(HF_BINS)])
RANK_VECTORS = {
    "step_head": HF_STEP_HEAD, "step_sibling": HF_STEP_SIBLING, "step_key": HF_STEP_KEY,
    "child_head": HF_CHILD_HEAD, "child_modifier": HF_CHILD_MODIFIER, "child_key": HF_CHILD_KEY,
    "step_grandparent": HF_STEP_GRANDPARENT,
}


def pack_tensors(list tensors):
    """The section of a model file. A tensor is (name, NumPy's letter, rows, columns, bytes)."""
    cdef size_t count = len(tensors), i
    cdef bytearray directory = bytearray(count * sizeof(hf_tensor))
    cdef hf_tensor *entries = <hf_tensor *><char *>directory
    cdef Borrowed data
    cdef bytes name
    for i in range(count):
        text, letter, entries[i].rows, entries[i].columns, given = tensors[i]
        name, entries[i].type, data = text.encode(), ord(letter), Borrowed(given)
        if <size_t>len(name) >= sizeof(entries.name) or (
            hf_tensor_size(&entries[i]) != data.text.size
        ):
            raise ValueError(f"the tensor {text} does not fit its entry")
        memcpy(entries[i].name, PyBytes_AS_STRING(name), len(name))
    cdef bytearray section = bytearray(hf_tensors_place(entries, count))
    hf_tensors_write(entries, count, section)
    for i in range(count):
        data = Borrowed(tensors[i][4])
        memcpy(<char *>section + entries[i].offset, data.text.data, data.text.size)
    return section


def tensors_of(CompiledModel model not None):
    """What `pack_tensors` was given, with views of the model's own bytes."""
    cdef const hf_tensor *t
    cdef size_t i
    section, found = model.tensors, []
    for i in range(model.model.encoder.tensors.count):
        t = &model.model.encoder.tensors.items[i]
        data = section[t.offset:t.offset + hf_tensor_size(t)]
        found.append((string_of(text_of(t.name)), chr(t.type), t.rows, t.columns, data))
    return found


cdef struct LegacyReading:
    Model *model
    hf_text section


cdef void read_legacy_section(void *pointer) noexcept nogil:
    cdef LegacyReading *r = <LegacyReading *>pointer
    read_legacy_encoder(&r.model.linear.arena, &r.model.encoder, r.section)


def attach_runner(CompiledModel model not None, run, legacy_tensors=None):
    """Give a model the part of its encoder that is ONNX, once and for all.

    `run` takes a sentence's words and whether it has no lists, and gives a buffer of floats: the
    states of a pretrained encoder, or in version 2 the vectors of the fences and the positions.
    """
    cdef Borrowed section = Borrowed(legacy_tensors or b"")
    cdef LegacyReading reading
    reading.model, reading.section = model.model, section.text
    if not model.needs_runner:  # another thread was first, and may be using its own
        return
    if model.linear.file.archive.size > 0:
        status = hf_protect(&model.linear.arena, read_legacy_section, &reading)
        if status != HF_OK:
            raise failure(status, &model.linear.arena.fault, None)
    model.model.encoder.runner_owner, model.attached = <void *>run, (run, section)
    model.model.encoder.runner = <Runner><void *>call_runner


cdef int call_runner(
    void *run, const hf_text *words, int n_words, bint is_parsing, float *found, size_t size
) except -1 with gil:
    """An exception stays set in this thread, and the worker raises it when the step has failed."""
    floats = (<object>run)([string_of(words[i]) for i in range(n_words)], is_parsing)
    memcpy(found, floats_in(Borrowed(floats), size), size * sizeof(float))
    return 0
