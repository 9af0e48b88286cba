# The step that merges a job's records into one.

cdef void merge_step(void *pointer) noexcept nogil:
    """`task` has each record's number of sources, which an empty one cannot tell."""
    cdef Job *job = <Job *>pointer
    cdef Forest *parts[<int>HF_MAX_SOURCES]
    cdef int *widths = <int *>job.task
    cdef int first = -1, total = 0, i
    for i in range(job.n_sources):
        job.blamed = i
        parts[i] = unpack(&job.arena, job.sources[i].text)
        if parts[i] != NULL:
            first, widths[i] = i if first < 0 else first, parts[i].n_sources
            check_words(&job.arena, parts[first], &job.sources[first], parts[i], &job.sources[i])
            weigh(&job.arena, parts[i], LIST_TEMPERATURE, NULL)
        total += widths[i]
    job.blamed = -1
    if total > HF_MAX_SOURCES:
        hf_fail(&job.arena, -1, 0, "more than %d sources, which is the limit", HF_MAX_SOURCES)
    job.forest = merge(&job.arena, parts, widths, job.n_sources)
    pack(&job.arena, &job.out, job.forest)
