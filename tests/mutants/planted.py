"""Bugs to plant, one at a time, each with the test that must then fail."""

from typing import NamedTuple


class Mutant(NamedTuple):
    name: str
    file: str
    right: str  # occurs exactly once in the file
    wrong: str
    test: str


def strategies(test):
    return f"tests/gpu/in_core/test_strategies.py::test_{test}"


def out_of_core(test):
    return f"tests/gpu/out_of_core/test_search.py::test_{test}"


def efficiency(test):
    return f"tests/gpu/test_efficiency.py::test_{test}"


def wide_offsets(test):
    return f"tests/gpu/test_wide_offsets.py::test_{test}"


def transfers(test):
    return f"tests/gpu/device/test_transfers.py::test_{test}"


def installations(test):
    return f"tests/engine/backends/gpu/test_installations.py::test_{test}"


def timings(test):
    return f"tests/engine/backends/test_timings.py::test_{test}"


MUTANTS = [
    Mutant(
        "single-block-passes-a-goal",
        "gpu/kernels/single_block.cuh",
        "if (target == now.awaited_goal) length",
        "if (false) length",
        "tests/engine/search/test_targets.py::test_a_search_stops_on_the_level_of_its_last_target",
    ),
    Mutant(
        "arcs-place-is-int",
        "gpu/kernels/row_queue.cuh",
        "= stretch.start + stretch.length - end;",
        "= (int)(stretch.start + stretch.length - end);",
        wide_offsets("in_core[top-down]"),
    ),
    Mutant(
        "found-arcs-is-int",
        "gpu/kernels/progress.cuh",
        "(Index)counters[FOUND_ARCS]",
        "(int)counters[FOUND_ARCS]",
        wide_offsets("a_frontier_of_so_many_arcs_is_counted[bottom-up]"),
    ),
    Mutant(
        "top-down-does-not-count-a-long-row",
        "gpu/kernels/top_down.cuh",
        "if (!won) row.length = 0;",
        "if (!won || row.length > 2048) row.length = 0;",
        strategies("a_long_row_that_finds_a_vertex_with_a_long_row[top-down]"),
    ),
    Mutant(
        "second-launch-does-not-count-arcs",
        "gpu/kernels/bottom_up.cuh",
        "(Count)stretch_of(search.offsets, vertex).length);",
        "(Count)0);",
        strategies("a_long_row_that_finds_a_vertex_with_a_long_row[bottom-up]"),
    ),
    Mutant(
        "finished-row-keeps-its-slot",
        "gpu/kernels/row_queue.cuh",
        "end <= first + WARP",
        "end < first + WARP",
        strategies("frontiers_round_every_capacity[top-down-2049]"),
    ),
    Mutant(
        "arc-is-int",
        "gpu/kernels/edge_centric.cu",
        "Index arc = thread_index();\n    if (arc >=",
        "int arc = thread_index();\n    if (arc >=",
        wide_offsets("in_core[edge-centric]"),
    ),
    Mutant(
        "hub-bit-is-not-atomic",
        "gpu/kernels/bottom_up.cuh",
        "set_bit(bitmap_of(search, now.depth + 1), vertex)",
        "bitmap_of(search, now.depth + 1)[vertex / WARP] |= bit_of(vertex)",
        strategies("many_hubs_of_one_bitmap_word_find_parents_in_a_second_launch"),
    ),
    Mutant(
        "long-rows-overflow-the-blocks-counter",
        "gpu/kernels/single_block.cuh",
        "min(row.length, (Arc)STEP_THREADS)",
        "row.length",
        strategies("a_single_block_stops_at_rows_whose_arcs_would_wrap_its_counter"),
    ),
    Mutant(
        "home-device-is-ignored",
        "engine/backends/gpu/copies.py",
        " if graph.home_device is None else graph.home_device",
        "",
        installations("a_graph_stays_on_its_own_device"),
    ),
    Mutant(
        "pipeline-does-not-wait-for-its-buffers",
        "gpu/out_of_core/pipeline.py",
        "uses.\n        self._kernels.synchronize()",
        "uses.",
        out_of_core("the_pipeline_waits_for_its_buffers_earlier_users"),
    ),
    Mutant(
        "built-array-is-not-awaited",
        "gpu/device/csr.py",
        "runtime.synchronize()",
        "pass",
        transfers("what_is_built_on_one_stream_is_ready_for_any_other"),
    ),
    Mutant(
        "launch-clears-the-counters-it-reads",
        "gpu/kernels/next_step.cu",
        "search.next_counters[slot] = 0",
        "const_cast<Count*>(search.last_counters)[slot] = 0",
        strategies("blocks_that_start_after_the_first_has_ended"),
    ),
    Mutant(
        "second-launch-forgets-the-firsts-finds",
        "gpu/kernels/progress.cuh",
        "now.found + totals.found,",
        "totals.found,",
        strategies("a_long_row_that_finds_a_vertex_with_a_long_row[bottom-up]"),
    ),
    Mutant(
        "queue-does-not-restart",
        "gpu/kernels/progress.cuh",
        "is_top_down ? now.head + now.queued_rows : 0",
        "now.head + now.queued_rows",
        strategies("any_schedule_of_directions"),
    ),
    Mutant(
        "single-block-ignores-the-rule",
        "gpu/kernels/single_block.cuh",
        "return !rule_says_bottom_up(next, policy)",
        "return true",
        strategies("the_single_block_stops_wherever_a_rule_goes_bottom_up"),
    ),
    Mutant(
        "single-block-is-unbounded",
        "gpu/kernels/single_block.cuh",
        "now.depth + SINGLE_BLOCK_LEVELS",
        "now.depth + 1000 * SINGLE_BLOCK_LEVELS",
        efficiency("a_chain_takes_few_launches_but_none_is_unbounded"),
    ),
    Mutant(
        "every-hint-is-an-only-arc",
        "gpu/kernels/hints.cu",
        "count == 1 ?",
        "count <= 2 ?",
        strategies("standard_graphs[schedule1-bottom-up]"),
    ),
    Mutant(
        "hint-is-the-first-arc",
        "gpu/kernels/hints.cu",
        "arcs > highest",
        "highest < 0",
        efficiency("bottom_up_examines_no_more_arcs_than_the_cpu"),
    ),
    Mutant(
        "empty-rows-are-revisited",
        "gpu/kernels/bottom_up.cuh",
        "*visited = closed;",
        "{}",
        efficiency("vertices_without_in_arcs_are_looked_at_once"),
    ),
    Mutant(
        "bitmaps-start-dirty",
        "gpu/in_core/state.py",
        ', "visited": 0}',
        "}",
        strategies("any_schedule_of_directions"),
    ),
    Mutant(
        "level-255-is-a-byte",
        "gpu/in_core/answer.py",
        "= 254",
        "= 255",
        strategies("depths_round_a_byte_and_one_launch_of_the_single_block[255]"),
    ),
    Mutant(
        "upload-refills-a-busy-buffer",
        "gpu/device/transfers.py",
        "event.synchronize()",
        "pass",
        transfers("arrays_of_any_number_of_pieces_come_back_whole"),
    ),
    Mutant(
        "download-does-not-wait",
        "gpu/device/transfers.py",
        "runtime.synchronize()\n            arrived",
        "arrived",
        transfers("arrays_of_any_number_of_pieces_come_back_whole"),
    ),
    Mutant(
        "get-without-out",
        "gpu/device/transfers.py",
        "out=np.empty(array.shape, array.dtype)",
        "",
        transfers("searches_under_unified_memory"),
    ),
    Mutant(
        "overflowed-queue-is-followed",
        "gpu/out_of_core/state.py",
        '<= values["queue_capacity"]',
        '<= values["queue_capacity"] + 1',
        out_of_core("frontiers_round_the_capacity_of_the_queue"),
    ),
    Mutant(
        "hub-is-queued",
        "gpu/kernels/out_of_core.cu",
        "row_length > MAX_QUEUED_ROW",
        "row_length < 0",
        efficiency("a_queued_row_is_never_too_long_for_its_warp"),
    ),
    Mutant(
        "queued-level-leaves-its-bitmap",
        "gpu/kernels/out_of_core.cu",
        "frontier_bits[row.vertex / WARP] = 0;",
        "{}",
        out_of_core("a_sweep_after_queued_levels_reads_only_the_frontier"),
    ),
    Mutant(
        "pinned-arcs-are-registered",
        "gpu/out_of_core/mapping.py",
        "not _is_pinned_by_owner(*key)",
        "True",
        out_of_core("arcs_that_their_owner_has_pinned_are_read_in_place"),
    ),
    Mutant(
        "rmm-error-escapes",
        "gpu/device/runtime.py",
        "raise DeviceMemoryError(str(error)) from None",
        "raise",
        installations("rmms_memory_error_leads_to_the_next_plan"),
    ),
    Mutant(
        "rmm-pool-counts-as-used",
        "gpu/device/free_memory.py",
        "most = runtime.memory_info()[1]",
        "most = free",
        installations("idle_memory_in_rmms_pool_counts_as_free"),
    ),
    Mutant(
        "fragments-count-as-free",
        "gpu/device/free_memory.py",
        "return _largest_block(free, min(most, wanted))",
        "return most",
        installations("a_fragment_of_the_pool_counts_only_if_it_can_be_used"),
    ),
    Mutant(
        "compiling-is-timed",
        "engine/backends/gpu/search.py",
        "        answer.compile_kernels()\n",
        "",
        installations("compiling_is_not_timed[hybrid]"),
    ),
    Mutant(
        "graph-moves-at-once",
        "engine/backends/selection.py",
        "race.cpu_seconds >= _seconds_to_move(graph)",
        "race.cpu_seconds > 0",
        timings("a_graph_moves_once_the_cpu_has_spent_the_cost_of_the_move"),
    ),
    Mutant(
        "graph-never-goes-back",
        "engine/backends/timings.py",
        "self.gpu_lost = True",
        "pass",
        timings("it_goes_back_for_good_if_the_cpu_was_faster"),
    ),
    Mutant(
        "part-has-its-own-totals",
        "engine/backends/multi_source.py",
        "values[start:stop])",
        "values[start:stop].copy())",
        timings("the_first_sources_tell_where_the_rest_should_go[faster]"),
    ),
]
