# The steps of a job that need a gold tree, which follows the lists among the job's sources.

cdef enum:  # methods
    PERCEPTRON
    EARLY_UPDATE
    RANDOM_FIELD


cdef struct Learning:
    int method
    Optimiser optimiser
    Loss loss


cdef Forest *read_gold(Job *job, const Forest *forest) noexcept nogil:
    cdef Source *source = &job.sources[job.n_sources]
    job.blamed = job.n_sources
    cdef Forest *gold = scan(&job.arena, source, 1)
    cdef int i = 0
    if gold == NULL or gold.n_candidates != 1:
        hf_fail(&job.arena, 0, source.line, "expected one gold tree, with words in it")
    if forest != NULL:
        if forest.n_candidates > 0 and job.sources[0].notation != PACKED:
            i = forest.candidates[0].source
        check_words(&job.arena, forest, &job.sources[i], gold, source)
    job.blamed = -1
    return gold


cdef void example_step(void *pointer) noexcept nogil:
    cdef Job *job = <Job *>pointer
    cdef Forest *forest = read_forest(job)
    cdef Forest *gold = read_gold(job, forest)
    prepare_forest(job, forest)
    count_own_choices(job, gold)
    pack_example(
        &job.arena, &job.out, job.forest, gold, job.used_model.file.settings.objective == HF_SCORE
    )


cdef void put_counts(
    Job *job, const Forest *forest, const Judgement *judgement, const int *choice
) noexcept nogil:
    cdef Counts counts = Counts(0, judgement.n_gold, 0)
    if choice != NULL:
        counts = count_tree(
            &job.arena, forest, judgement, bare_derivation(&job.arena, forest, choice)
        )
    hf_append(&job.arena, &job.out, &counts, sizeof(counts))


cdef struct Census:
    double log_trees
    int nodes, edges


cdef void oracle_step(void *pointer) noexcept nogil:
    """Append the Counts of the first tree, the N-best oracle and the forest oracle; a Census."""
    cdef Job *job = <Job *>pointer
    cdef hf_arena *arena = &job.arena
    cdef Forest *lists = read_forest(job)
    cdef Forest *gold = read_gold(job, lists)
    cdef Judgement judgement = judge(arena, gold if lists == NULL else lists, gold)
    cdef Census census = Census(-INFINITY, 0, 0)
    cdef int source = 0
    prepare_forest(job, lists)
    count_own_choices(job, gold)
    if lists == NULL:
        for _ in range(3):
            put_counts(job, NULL, &judgement, NULL)
    else:
        while has_failed(lists, source):
            source += 1
        put_counts(job, lists, &judgement, first_choice(arena, lists, source))
        put_counts(job, lists, &judgement, oracle(arena, lists, &judgement))
        judgement = judge(arena, job.forest, gold)
        put_counts(job, job.forest, &judgement, oracle(arena, job.forest, &judgement))
        census = Census(log_tree_count(arena, job.forest), job.forest.n_nodes, job.forest.n_edges)
    hf_append(arena, &job.out, &census, sizeof(census))


cdef void oracle_tree_step(void *pointer) noexcept nogil:
    cdef Job *job = <Job *>pointer
    cdef Forest *forest = read_forest(job)
    cdef Forest *gold = read_gold(job, forest)
    cdef Writer writer = Writer(&job.arena, &job.out)
    cdef Judgement judgement
    prepare_forest(job, forest)
    if forest != NULL:
        judgement = judge(&job.arena, job.forest, gold)
        put_tree(&writer, job.forest, bare_derivation(
            &job.arena, job.forest, oracle(&job.arena, job.forest, &judgement)
        ))


cdef void learn_step(void *pointer) noexcept nogil:
    """Learn from the packed example. A perceptron updates at once; a random field leaves its
    gradient in the output, to be applied with those of its batch."""
    cdef Job *job = <Job *>pointer
    cdef Learning *learning = <Learning *>job.task
    cdef Example example = unpack_example(&job.arena, job.sources[0].text)
    cdef Lesson lesson
    if example.forest == NULL:
        return
    if learning.method == RANDOM_FIELD:
        put_gradient(&job.arena, job.model, &example, &learning.loss, &job.out)
        return
    lesson = start_lesson(&job.arena, job.model, &example, &learning.optimiser, &job.out)
    if learning.method == PERCEPTRON:
        perceptron_update(&lesson)
    else:
        early_update(&lesson)
    learning.optimiser.steps += 1
    job.out.size = 0


cdef struct Outcome:  # of one bracket; after a sentence's brackets, one with its gold count
    float probability
    int matched  # 1 or 0; for a sentence, -1 less the number of gold brackets


cdef void evaluate_step(void *pointer) noexcept nogil:
    cdef Job *job = <Job *>pointer
    cdef hf_arena *arena = &job.arena
    cdef Example example = unpack_example(arena, job.sources[0].text)
    cdef Judgement judgement
    cdef Brackets brackets
    cdef Counts counts
    cdef Outcome outcome
    cdef const uint8_t *matched
    cdef int i
    if example.forest == NULL:
        judgement = judge(arena, example.gold, example.gold)
    else:
        job.result = decode_guided(arena, &job.guide, job.model, example.forest, 0, 1)
        judgement = judge(arena, job.result.forest, example.gold)
        brackets = brackets_of(arena, job.result.forest, job.result.trees.items[0])
        matched = matched_brackets(arena, &judgement, brackets, &counts)
        for i in range(brackets.count):
            if judgement.match[brackets.nodes[i]] != UNCOUNTED:
                outcome = Outcome(job.result.probabilities[brackets.nodes[i]], matched[i])
                hf_append(arena, &job.out, &outcome, sizeof(outcome))
    outcome = Outcome(0, -1 - judgement.n_gold)
    hf_append(arena, &job.out, &outcome, sizeof(outcome))


cdef struct Lead:  # a bracket or tag that was weighed
    float clues[<int>CLUES]
    int is_tag, is_right


cdef void clues_step(void *pointer) noexcept nogil:
    """Append a Lead for each constituent of a packed example, to learn a `Weighing` from."""
    cdef Job *job = <Job *>pointer
    cdef hf_arena *arena = &job.arena
    cdef Example example = unpack_example(arena, job.sources[0].text)
    cdef const Forest *gold = example.gold
    if example.forest == NULL:
        return
    cdef Beliefs beliefs = weighed_beliefs(arena, &job.guide, job.model, example.forest)
    cdef const Constituents *found = weigh_constituents(
        ask_network(arena, &job.guide, job.model, example.forest), beliefs.search.forest,
        beliefs.posteriors
    )
    cdef hf_index right = hf_index_new(arena, gold.n_nodes)
    cdef const uint64_t *categories = categories_of(arena, gold)
    cdef const Constituent *item
    cdef Lead lead
    cdef int i
    for i in range(root_of(gold)):
        hf_intern(arena, &right, exact_key(gold, i, categories[gold.nodes[i].label]), 0)
    categories = categories_of(arena, found.forest)
    for i in range(found.count):
        item = &found.items[i]
        if item.clues[<int>ALWAYS] != 0:
            memcpy(lead.clues, item.clues, sizeof(lead.clues))
            lead.is_tag = item.copy < 0
            lead.is_right = hf_find(
                &right, constituent_key(item.begin, item.end, categories[item.label], item.copy)
            ) >= 0
            hf_append(arena, &job.out, &lead, sizeof(lead))
