# The inside of a forest and of a model's decisions, for explanations, exports and tests.

from itertools import groupby


cdef struct Inspection:
    Context *context
    LocalParts *local
    Search search
    double *posteriors
    double log_trees
    Beam best
    const int *choice  # by node: the hyperedge of the tree to be tallied
    Py_ssize_t n_choices
    Tally *tally
    Steps steps


cdef void inspect_step(void *pointer) noexcept nogil:
    cdef Job *job = <Job *>pointer
    cdef Inspection *found = <Inspection *>job.task
    prepare_forest(job, read_forest(job))
    if job.forest == NULL:
        hf_fail(&job.arena, -1, 0, "the forest is empty: no parser had a tree")
    found.context = new_context(&job.arena, job.used_model, job.forest)
    found.local = local_parts(found.context)
    found.search = scored_search(found.context, found.local)


cdef void describe_step(void *pointer) noexcept nogil:
    cdef Job *job = <Job *>pointer
    cdef Inspection *found = <Inspection *>job.task
    inspect_step(job)
    found.posteriors = believed_edges(&found.search, job.used_model.file.settings.objective)
    found.log_trees = log_tree_count(&job.arena, job.forest)


cdef void derivations_step(void *pointer) noexcept nogil:
    cdef Job *job = <Job *>pointer
    cdef Inspection *found = <Inspection *>job.task
    cdef int width = job.beam
    cdef Steps steps
    cdef int rank, i
    inspect_step(job)
    found.best = best_derivations(
        &found.search, width if width > 0 else <int>job.used_model.file.settings.beam, job.k
    )
    for rank in range(found.best.size):
        steps = steps_of(&job.arena, job.forest, found.best.items[rank])
        hf_append(&job.arena, &job.out, &steps.count, sizeof(int))
        for i in range(steps.count):
            hf_append(&job.arena, &job.out, &steps.items[i].edge, sizeof(int))


cdef void features_step(void *pointer) noexcept nogil:
    cdef Job *job = <Job *>pointer
    cdef Inspection *found = <Inspection *>job.task
    cdef Writer writer = Writer(&job.arena, &job.out)
    cdef Py_ssize_t i
    inspect_step(job)
    cdef int *choice = new_ints(&job.arena, job.forest.n_nodes)
    for i in range(job.forest.n_nodes):
        choice[i] = job.forest.nodes[i].first_edge
    for i in range(found.n_choices):
        if not 0 <= found.choice[i] < job.forest.n_edges:
            hf_fail(&job.arena, -1, 0, "the forest has no hyperedge %d", found.choice[i])
        choice[job.forest.edges[found.choice[i]].head] = found.choice[i]
    cdef Derivation *top = derive_tree(&found.search, choice)
    found.tally = new_tally(found.context, found.local)
    add_derivation(found.tally, top, 1)
    close_tally(found.tally)
    put_tree(&writer, job.forest, top)


cdef void candidates_step(void *pointer) noexcept nogil:
    cdef Job *job = <Job *>pointer
    cdef Writer writer = Writer(&job.arena, &job.out)
    cdef Forest *forest = read_forest(job)
    cdef int i
    job.forest = forest
    if forest == NULL:
        return
    cdef int *choice = new_ints(&job.arena, forest.n_nodes)
    for i in range(forest.n_nodes):
        choice[i] = forest.nodes[i].first_edge
    for i in range(forest.n_candidates):
        choice[root_of(forest)] = forest.candidates[i].edge
        put_tree(&writer, forest, bare_derivation(&job.arena, forest, choice))
        put(&writer, "\n")


cdef void decision_step(void *pointer) noexcept nogil:
    cdef Job *job = <Job *>pointer
    cdef Inspection *found = <Inspection *>job.task
    inspect_step(job)
    job.result = decode(&job.arena, job.used_model, job.forest, job.beam, 1)
    found.steps = steps_of(&job.arena, job.result.forest, job.result.trees.items[0])


cdef int inspect(
    Worker worker, Step step, Inspection *found, bytes record, CompiledModel model, int beam, int k
) except -1:
    worker.start_on(record, model, beam, k)
    worker.job.task = found
    return worker.finish(step, ())


cdef bytes bytes_of(const void *items, size_t count, size_t size):
    return PyBytes_FromStringAndSize(<const char *>items, 0 if items == NULL else count * size)


def describe(Worker worker not None, bytes record not None, CompiledModel model):
    """The forest that the model searches. Arrays are the bytes of the structs of forest.pxi."""
    cdef Inspection found
    inspect(worker, describe_step, &found, record, model, 0, 1)
    cdef const Forest *forest = worker.job.forest
    return {
        "words": [string_of(forest.words[i]) for i in range(forest.n_words)],
        "labels": [string_of(forest.labels[i]) for i in range(forest.n_labels)],
        "sources": forest.n_sources,
        "log_trees": found.log_trees,
        "nodes": bytes_of(forest.nodes, forest.n_nodes, sizeof(Node)),
        "edges": bytes_of(forest.edges, forest.n_edges, sizeof(Edge)),
        "tails": bytes_of(forest.tails, forest.n_tails, sizeof(int)),
        "evidence": bytes_of(forest.evidence, forest.n_edges, evidence_width(forest) * 4),
        "scores": bytes_of(forest.scores, forest.n_edges, (forest.n_sources + 1) * 4),
        "posteriors": bytes_of(found.posteriors, forest.n_edges, sizeof(double)),
    }


def derivations(Worker worker not None, bytes record not None, CompiledModel model, beam, k):
    """The derivations with the highest summed weights, each as (score, hyperedges)."""
    cdef Inspection found
    inspect(worker, derivations_step, &found, record, model, beam, k)
    numbers, results, at = array("i", worker.output()).tolist(), [], 0
    for rank in range(found.best.size):
        results.append((found.best.items[rank].score, numbers[at + 1:at + 1 + numbers[at]]))
        at += 1 + numbers[at]
    return results


def candidates(Worker worker not None, bytes record not None):
    """The trees of the lists, in their order, each as (the number of its list, its text)."""
    cdef Inspection found
    inspect(worker, candidates_step, &found, record, None, 0, 1)
    trees = worker.output().decode("utf-8", "replace").split("\n")
    cdef const Forest *forest = worker.job.forest
    count = 0 if forest == NULL else forest.n_candidates
    return [(forest.candidates[i].source, trees[i]) for i in range(count)]


def decision(Worker worker not None, bytes record not None, CompiledModel model, int beam):
    """How the model, or the built-in one, decides: its settings and templates, the local score of
    each hyperedge, and (label, begin, end, is a tag, what it adds to the score) for each node of
    the output."""
    cdef Inspection found
    cdef const Derivation *d
    cdef int i, j, node, arity
    cdef list gains = []
    inspect(worker, decision_step, &found, record, model, beam, 1)
    cdef const Forest *forest = worker.job.result.forest
    for i in range(1, found.steps.count):
        d = found.steps.items[i]
        node, arity, gain = forest.edges[d.edge].head, forest.edges[d.edge].arity, d.score
        for j in range(arity):
            gain -= d.children[j].score
        if label_of(forest, node).size > 0:
            gains.append((
                string_of(label_of(forest, node)), forest.nodes[node].begin,
                forest.nodes[node].end, arity == 0, gain
            ))
    return {
        "settings": worker.job.used_model.file.settings,
        "templates": string_of(worker.job.used_model.file.templates),
        "edge_scores": [found.search.edge_scores[i] for i in range(worker.job.forest.n_edges)],
        "gains": gains,
    }


def features(Worker worker not None, bytes record not None, CompiledModel model, edges):
    """The tree made of these hyperedges, and its features, counted from scratch. Each feature is
    (the number of its template, its atoms in words, its value in this tree, its weight)."""
    cdef Inspection found
    cdef Borrowed choice = Borrowed(array("i", edges))
    cdef const Family *family
    cdef const hf_template *template
    cdef const Parts *parts
    cdef int kind, part, t, a
    cdef list results = []
    found.choice, found.n_choices = <const int *>choice.text.data, len(edges)
    inspect(worker, features_step, &found, record, model, 0, 1)
    names = glossary(found.context)
    for kind in range(KINDS):
        parts = found.tally.parts[kind]
        family = &found.context.model.families[kind]
        for part in range(0 if parts == NULL else parts.count):
            if found.tally.counts[kind][part] == 0:
                continue
            atoms = [
                atom_text(names, &family.atoms[a], parts.atoms[<size_t>a * parts.stride + part])
                for a in range(family.n_atoms)
            ]
            for t in range(family.n_templates):
                template = &family.templates[t]
                results.append((
                    template.number,
                    tuple([atoms[template.atoms[a]] for a in range(template.size)]),
                    found.tally.counts[kind][part] * feature_value(parts, template, part),
                    found.context.model.file.weights[parts.slots[<size_t>t * parts.stride + part]],
                ))
    return worker.output().decode("utf-8", "replace"), results


cdef str atom_text(dict names, const Atom *atom, uint32_t value):
    if atom.other.attribute >= 0:
        return "same" if value else "different"
    if atom.term.attribute == DIRECTION:
        return "right" if value else "left"
    if atom.term.attribute == POSITION:
        return ("inner", "first", "last", "only")[value]
    if atom.term.attribute <= OUTLINE or atom.term.attribute == TAGGING:
        return names[value]
    return str(value)


cdef dict glossary(Context *c):
    """The text behind each hash in the tables that the templates have asked for."""
    cdef const Forest *forest = c.forest
    cdef dict names = {0: "<none>", BEFORE: "<start>", AFTER: "<end>"}
    cdef char room[SPELLING_ROOM]
    cdef int attribute, i, j
    cdef const uint32_t *table
    labels = [string_of(label_of(forest, i)) for i in range(root_of(forest))] + ["TOP", ""]
    classes = [
        string_of(class_of(label_of(forest, i))) if is_preterminal(forest, i) else labels[i]
        for i in range(forest.n_nodes)
    ]
    for i in range(forest.n_nodes):
        names[c.labels[i]] = labels[i]
    for attribute in range(DIRECTION):
        table = c.tables[attribute]
        if table == NULL:
            continue
        for i in range(forest.n_words if attribute < LABEL else 0):
            if attribute < POS:
                names[table[i]] = string_of(spelling_of(attribute, forest.words[i], room))
            elif attribute == CLASS:
                names[table[i]] = classes[c.best_tag[i]]
            elif attribute == AMBIGUITY:
                names[table[i]] = f"{labels[c.best_tag[i]]}|{labels[c.second_tag[i]]}"
        for i in range(forest.n_edges if attribute == PRODUCTION or attribute == OUTLINE else 0):
            children = [
                (labels if attribute == PRODUCTION else classes)[tails_of(forest, i)[j]]
                for j in range(forest.edges[i].arity)
            ]
            j = forest.edges[i].head
            if attribute == OUTLINE:
                children = [child for child, _ in groupby(children)]
            elif not children:
                children = [string_of(spelling_of(FORM, forest.words[forest.nodes[j].begin], room))]
            names[table[i]] = f"{labels[j]}->{','.join(children)}"
        for i in range(forest.n_nodes if attribute == TAGGING else 0):
            if table[i] != 0:
                names[table[i]] = ",".join([
                    classes[c.best_tag[j]]
                    for j in range(forest.nodes[i].begin, forest.nodes[i].end)
                ])
    return names
