# The steps that turn a job's input into trees, or into a record.

cdef void rerank_step(Job *job) noexcept nogil:
    cdef Writer writer = Writer(&job.arena, &job.out)
    cdef const Result *result = decode(job, with_evidence(job, read_forest(job)))
    put_result(&writer, job.request.layout, result, job.request.k)


cdef void parse_step(Job *job) noexcept nogil:
    """Leave the trees in `job.parses`."""
    cdef Writer writer = Writer(&job.arena, &job.out)
    cdef const Result *result = decode(job, with_evidence(job, read_forest(job)))
    cdef Derivation *d
    cdef size_t start = job.out.size
    cdef int i
    job.parses = <Parse *>hf_zeroed(&job.arena, result.trees.size, sizeof(Parse))
    for i in range(result.trees.size):
        d = result.trees.items[i]
        put_tree(&writer, result.forest, d)
        job.parses[i].tree, job.parses[i].score = take_back(&writer, start), d.score
        job.parses[i].brackets = brackets_of(&job.arena, result.forest, d)
        job.parses[i].confidence = expected_f1(result, job.parses[i].brackets)


cdef struct ParseHeader:  # followed by the brackets' confidences, and the text
    double score, confidence
    size_t confidences_size, text_size


cdef void kept_parse_step(Job *job) noexcept nogil:
    """Append the trees to the output too, where they outlast the sentence."""
    parse_step(job)
    cdef const Parse *parse
    cdef ParseHeader header
    cdef double *confidences
    cdef int i
    for i in range(job.sentence.result.trees.size):
        parse = &job.parses[i]
        confidences = zero_doubles(&job.arena, parse.brackets.count + 1)
        put_confidences(&job.sentence.result, parse.brackets, confidences)
        header = ParseHeader(
            parse.score, parse.confidence, parse.brackets.count * sizeof(double), parse.tree.size
        )
        hf_append(&job.arena, &job.out, &header, sizeof(header))
        hf_append(&job.arena, &job.out, confidences, header.confidences_size)
        hf_append(&job.arena, &job.out, parse.tree.data, parse.tree.size)


cdef void arrays_step(Job *job) noexcept nogil:
    """Of the tree whose text is the one source. Leave them in `job.parses`."""
    cdef const hf_heads *table = heads_from(job, job.request.head_table)
    job.parses = <Parse *>hf_zeroed(&job.arena, 1, sizeof(Parse))
    job.parses.arrays = arrays_of(&job.arena, job.sources[0].text, table, job.request.n_brackets)


cdef void pack_step(Job *job) noexcept nogil:
    job.sentence.forest = read_forest(job)
    pack(&job.arena, &job.out, job.sentence.forest)


cdef void merge_step(Job *job) noexcept nogil:
    cdef Forest *parts[<int>HF_MAX_SOURCES]
    cdef int widths[<int>HF_MAX_SOURCES]
    cdef int first = -1, total = 0, i
    for i in range(job.n_sources):
        job.blamed, widths[i] = i, job.request.widths[i]  # an empty record cannot tell its own
        parts[i] = unpack(&job.arena, job.sources[i].text)
        if parts[i] != NULL:
            first, widths[i] = i if first < 0 else first, parts[i].n_sources
            check_words(&job.arena, parts[first], &job.sources[first], parts[i], &job.sources[i])
            add_evidence(&job.arena, parts[i], LIST_TEMPERATURE, NULL)
        total += widths[i]
    job.blamed = -1
    if total > HF_MAX_SOURCES:
        hf_fail(&job.arena, -1, 0, "more than %d sources, which is the limit", HF_MAX_SOURCES)
    pack(&job.arena, &job.out, merge(&job.arena, parts, widths, job.n_sources))
