"""Runs a search whose options are checked: by the best plan, or by the next if that one fails."""

from collections.abc import Iterator
from dataclasses import replace

from engine.backends import selection
from engine.backends.protocol import Answer, Plan, SearchOptions
from engine.errors import CapacityError, DeviceError, UnworkablePlanError
from engine.graph import Graph, storage_of
from engine.graph.storage import GraphStorage
from engine.search.result import Result


def plans(graph: GraphStorage, options: SearchOptions) -> Iterator[Plan]:
    """The best plan, and then those to try if memory runs out in spite of the estimates."""
    device = options.device
    if options.ordered and device == "auto" and options.strategy in selection.strategies("cpu"):
        device = "cpu"  # only the CPU finds the order, so a GPU search would be extra work
    *preferred, (last_resort, last_preamble) = selection.candidates(graph, device, options.strategy)
    for backend, preamble in preferred:
        try:
            yield from backend.plans(graph, options, preamble)
        except CapacityError as error:
            last_preamble = f"{selection.objection_to_size(error)}; "
    yield from last_resort.plans(graph, options, last_preamble)


def execute(graph: Graph, options: SearchOptions) -> Result:
    storage = storage_of(graph)
    was_due = selection.is_gpu_due(storage, options)
    try:
        plan, answer = _search(storage, options)
    except DeviceError as error:
        # `was_due` may be out of date: other threads' searches may since have added enough CPU time
        # to send this one to the GPU.
        if not selection.may_search_anywhere(storage, options):
            raise
        selection.give_up_gpu(storage, error)
        plan, answer = _search(storage, options)
    selection.record_search(storage, options, plan, answer, was_due)
    if options.ordered and answer.order is None:
        queued = selection.search_on_cpu(storage, options)
        answer.order, answer.parents = queued.order, queued.parents
        answer.seconds += queued.seconds
    return Result(graph.labels, graph, options, plan, answer)


def _search(graph: GraphStorage, options: SearchOptions) -> tuple[Plan, Answer]:
    remaining = plans(graph, options)
    plan = next(remaining)
    while True:
        try:
            return plan, selection.backend(plan.device).search(graph, options, plan)
        except (CapacityError, UnworkablePlanError) as error:
            fallback = next(remaining, None)
            if fallback is None:
                raise
            plan = replace(fallback, reason=f"{plan.strategy} failed: {error}")
