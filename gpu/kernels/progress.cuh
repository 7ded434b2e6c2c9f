// How far a search has come, and what it does next. One thread of each block runs this code.

// What one launch does.
enum Step {
    NOT_STARTED,  // a zeroed record
    IDLE,         // the search has ended, or reached `max_depth` or its goals
    TO_QUEUE,     // lists the rows of a frontier that is only a bitmap
    SINGLE_BLOCK,
    TOP_DOWN,
    BOTTOM_UP,
    BOTTOM_UP_REST,  // reads the rows that a BOTTOM_UP step left unfinished
};

// The host reads this as `RECORD` in gpu/in_core/device_loop.py.
struct Progress {
    // The frontier is the `size` vertices on level `depth`, which have `arcs` out-arcs. At depth -1
    // it is an imagined vertex with an arc to each source.
    Index arcs, unvisited_arcs, arcs_examined;
    Index queued_arcs;
    int depth, size, previous_size, num_reached;
    int step, was_bottom_up;
    // If `in_queue`, the frontier's rows are the `queued_rows` from slot `head` on. For
    // BOTTOM_UP_REST, those are what the step before has left.
    int in_queue, head, queued_rows;
    // What a BOTTOM_UP step has found, while its rest is still to run.
    int found;
    Index found_arcs;
    // So many goals at the start of their list are reached. The next one is awaited.
    int goals_reached, awaited_goal;
};

// `Rule` of gpu/bfs/options.py, and the limits of this search. The host has done the rule's
// divisions, which are slow on most GPUs.
struct Policy {
    double alpha;  // 0 if there is none; then these two limits decide
    Index most_top_down_arcs;
    int most_top_down_size;
    int fewest_for_bottom_up;  // the vertices over beta
    const Byte* schedule;
    Index num_arcs;
    int schedule_length;
    int guarded;
    int single_block_arcs;  // one block takes a level that has fewer; it may be 0
    int num_sources;
    int max_depth;
    int num_vertices;
};

__device__ inline bool rule_says_bottom_up(const Progress& now, const Policy& policy) {
    if (now.depth < policy.schedule_length && policy.schedule[now.depth]) return true;
    if (policy.alpha == 0)
        return now.size > policy.most_top_down_size || now.arcs > policy.most_top_down_arcs;
    if (now.was_bottom_up)
        return now.size >= now.previous_size || now.size >= policy.fewest_for_bottom_up;
    return now.size > now.previous_size && now.arcs * policy.alpha > now.unvisited_arcs;
}

__device__ inline bool goes_bottom_up(const Progress& now, const Policy& policy) {
    if (now.depth < 0) return false;
    if (policy.guarded && now.in_queue && now.arcs < policy.single_block_arcs) return false;
    // Near its end a search stays bottom-up: going top-down costs a launch to make the queue.
    bool is_ending = now.size <= now.previous_size / ENDING_FACTOR;
    if (policy.guarded && !now.in_queue && is_ending && now.unvisited_arcs <= LAUNCH_WORTH_ARCS)
        return true;
    return rule_says_bottom_up(now, policy);
}

// The first step of the frontier's expansion.
__device__ inline Step choose_step(const Progress& now, const Policy& policy) {
    if ((now.depth >= 0 && now.size == 0) || now.depth >= policy.max_depth) return IDLE;
    if (goes_bottom_up(now, policy)) return BOTTOM_UP;
    if (!now.in_queue) return TO_QUEUE;
    return now.arcs < policy.single_block_arcs ? SINGLE_BLOCK : TOP_DOWN;
}

// What was found becomes the frontier.
__device__ inline void finish_level(Progress& now, bool was_bottom_up, int size, Index arcs) {
    if (!was_bottom_up && now.depth >= 0) now.arcs_examined += now.arcs;
    now.was_bottom_up = was_bottom_up;
    now.in_queue = !was_bottom_up;
    now.previous_size = now.size;
    now.size = size;
    now.arcs = arcs;
    now.depth += size > 0;
    now.num_reached += size;
    now.unvisited_arcs -= arcs;
}

// What a launch has counted.
struct Totals {
    Count queued;  // rows and arcs, packed as in row_queue.cuh
    int found;
    Index found_arcs, examined;
};

__device__ inline Totals totals_of(const Count* counters) {
    return Totals{counters[LISTED], (int)counters[FOUND], (Index)counters[FOUND_ARCS],
                  TRACE ? (Index)counters[EXAMINED] : 0};
}

// Takes in the totals of the launch that ran `now.step`, and sets the step that follows it.
__device__ inline void advance(Progress& now, Totals totals, const RowQueue& rows,
                               const Policy& policy) {
    if (TRACE) now.arcs_examined += totals.examined;
    if (now.step == NOT_STARTED) {
        now.depth = now.awaited_goal = -1;
        now.arcs = policy.num_sources;
        now.unvisited_arcs = policy.num_arcs;
        now.in_queue = true;
    } else if (now.step != IDLE) {
        bool is_top_down = now.step == TOP_DOWN || now.step == SINGLE_BLOCK;
        now.head = is_top_down ? now.head + now.queued_rows : 0;
        now.queued_rows = rows_in(rows, totals.queued);
        now.queued_arcs = (Index)arcs_in(rows, totals.queued);
        if (is_top_down) {
            finish_level(now, false, totals.found, now.queued_arcs);
        } else if (now.step == TO_QUEUE) {
            now.in_queue = true;
            now.step = now.arcs < policy.single_block_arcs ? SINGLE_BLOCK : TOP_DOWN;
            return;
        } else if (totals.queued) {
            now.found = totals.found, now.found_arcs = totals.found_arcs;
            now.step = BOTTOM_UP_REST;
            return;
        } else {
            finish_level(now, true, now.found + totals.found, now.found_arcs + totals.found_arcs);
            now.found = 0, now.found_arcs = 0;
        }
    }
    now.step = choose_step(now, policy);
}
