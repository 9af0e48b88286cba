# The inside of a forest and of a model's decisions, for explanations, exports and tests.

cdef int inspect(
    Worker worker, Step step, Inspection *found, bytes record, CompiledModel model, int beam, int k,
    Network network=None
) except -1:
    worker.start_on(record, model, beam, k)
    worker.follow(network)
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


def outline(Worker worker not None, bytes record not None):
    """The number of a forest's words, and its labels and tags."""
    cdef Inspection found
    inspect(worker, read_step, &found, record, None, 0, 1)
    cdef const Forest *forest = worker.job.forest
    return forest.n_words, [string_of(forest.labels[i]) for i in range(forest.n_labels)]


def candidates(Worker worker not None, bytes record not None):
    """The trees of the lists, in their order, each as (the number of its list, its text)."""
    cdef Inspection found
    inspect(worker, candidates_step, &found, record, None, 0, 1)
    trees = worker.output().decode("utf-8", "replace").split("\n")
    cdef const Forest *forest = worker.job.forest
    count = 0 if forest == NULL else forest.n_candidates
    return [(forest.candidates[i].source, trees[i]) for i in range(count)]


def candidate_scores(Worker worker not None, bytes record not None):
    """The scores of those trees, each less the best of its list."""
    cdef Inspection found
    inspect(worker, pack_step, &found, record, None, 0, 1)
    cdef const Forest *forest = worker.job.forest
    return [forest.candidates[i].score for i in range(forest.n_candidates if forest else 0)]


def decision(
    Worker worker not None, bytes record not None, CompiledModel model, int beam,
    Network network=None
):
    """How the model, or the built-in one, decides: its settings and templates, the local score of
    each hyperedge, and (label, begin, end, is a tag, what it adds to the score) for each node of
    the output, with a list of their probabilities."""
    cdef Inspection found
    cdef const Derivation *d
    cdef int i, j, node, arity
    cdef list gains = [], probabilities = []
    inspect(worker, decision_step, &found, record, model, beam, 1, network)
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
            probabilities.append(worker.job.result.probabilities[node])
    return {
        "settings": worker.job.used_model.file.settings,
        "templates": string_of(worker.job.used_model.file.templates),
        "edge_scores": [found.search.edge_scores[i] for i in range(worker.job.forest.n_edges)],
        "gains": gains,
        "probabilities": probabilities,
    }


def opinion(
    Worker worker not None, bytes record not None, CompiledModel model, Network network not None,
    parts=()
):
    """What a network makes of a sentence: its weighing; each bracket and tag as (label, begin, end,
    its copy on that span or -1 for a tag, its height there, its probability by the forest, by the
    network, and weighed); and the weighted scores of some dependency parts (kind, g, h, s, m)."""
    cdef Inspection found
    cdef Borrowed asked = Borrowed(array("i", [number for part in parts for number in part]))
    cdef const Constituent *item
    cdef list constituents = []
    found.parts, found.n_parts = <const int *>asked.text.data, asked.text.size // (5 * sizeof(int))
    inspect(worker, opinion_step, &found, record, model, 0, 1, network)
    for i in range(found.constituents.count):
        item = &found.constituents.items[i]
        constituents.append((
            string_of(found.constituents.forest.labels[item.label]), item.begin, item.end,
            item.copy, mean_height(item), item.by_forest, item.by_network, item.probability
        ))
    return found.dense.weighing, constituents, array("d", worker.output()).tolist()
