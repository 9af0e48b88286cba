"""Train a system that learns online: epochs, the choice among them, and tuning on dev."""

from dataclasses import replace
from typing import Any

import numpy as np

from hoforest.files.provenance import Fields, fields
from hoforest.model import Model, compact
from hoforest.runtime.progress import Report, counted, progress
from hoforest.training.checkpoint import Checkpoint
from hoforest.training.data import Data
from hoforest.training.examples import Examples
from hoforest.training.held_out import outcomes
from hoforest.training.online.best_source import BestSource, best_source, with_evidence_learnt
from hoforest.training.online.configuration import System, configure, fit_to_data
from hoforest.training.online.epochs import run_epoch
from hoforest.training.online.tuning import tuned
from hoforest.training.options import Options
from hoforest.trees.heads import BUILT_IN_TABLES


def train_online(options: Options, data: Data, threads: int, report: Report) -> Model:
    system = configure(options, data.sources)
    examples, dev = data.examples(system.blueprint.model(), threads, report)
    system = fit_to_data(system, options, examples.labels, len(examples))
    templates = data.checkpoint.templates(system.blueprint.templates)
    system = system._replace(blueprint=replace(system.blueprint, templates=templates))
    if options.heads in (None, *BUILT_IN_TABLES):
        heads = data.checkpoint.head_table(system.blueprint.heads, examples)
        system = system._replace(blueprint=replace(system.blueprint, heads=heads))
    return learn_model(system, options, data, examples, dev, threads, report)


def learn_model(
    system: System,
    options: Options,
    data: Data,
    examples: Examples,
    dev: Examples | None,
    threads: int,
    report: Report,
) -> Model:
    """The rest of `train_online`, once the examples have been read."""
    report(
        f"training {options.system} on {counted(len(examples), 'sentence')}, "
        f"with the {system.blueprint.notes['heads']} head table"
    )
    best = best_source(system, examples, threads)
    weights, notes = _learn(
        system, best, examples, dev, options.seed, threads, report, data.checkpoint
    )
    blueprint = replace(system.blueprint, first_tree_shares=best.first_tree_shares)
    if dev is not None:
        blueprint, weights = tuned(blueprint, weights, dev, threads)
        found = outcomes(compact(blueprint.model(weights)), dev, threads)
        blueprint = replace(blueprint, calibration=found.calibration(blueprint.calibration))
        notes["dev_f1"] = round(found.f1, 2)
        report(f"kept epoch {notes['epoch']}: dev F1 {found.f1:.2f}")
    notes |= {**blueprint.notes, "sentences": len(examples)}
    return compact(replace(blueprint, notes=notes).model(weights))


def _learn(
    system: System,
    best: BestSource,
    examples: Examples,
    dev: Examples | None,
    seed: int,
    threads: int,
    report: Report,
    checkpoint: Checkpoint,
) -> tuple[bytes, dict[str, Any]]:
    """The averaged weights of the best epoch on dev, or else of the last."""
    settings = Fields(system=fields(system), seed=seed)
    if best.is_outvoted:
        system = with_evidence_learnt(system, examples, seed)
    learners = system.new_learners()
    done, curve, weights = checkpoint.restore(learners, settings, (examples, dev), report)
    for epoch in range(done + 1, system.epochs + 1):
        order = np.random.default_rng([seed, epoch]).permutation(len(examples))
        with progress(f"Epoch {epoch} of {system.epochs}", len(examples)) as advance:
            run_epoch(learners, system.method, examples, order, threads, advance)
        if dev is not None:
            averaged = system.model_weights(learners)
            curve.append(outcomes(system.blueprint.model(averaged), dev, threads).f1)
            report(f"epoch {epoch}: dev F1 {curve[-1]:.2f}")
            if curve[-1] == max(curve):
                weights = averaged
        checkpoint.save(learners, epoch, curve, weights)
    kept = len(curve) - curve[::-1].index(max(curve)) if curve else system.epochs
    notes = {"epoch": kept, "dev_f1_by_epoch": [round(f1, 2) for f1 in curve]}
    return weights or system.model_weights(learners), notes
