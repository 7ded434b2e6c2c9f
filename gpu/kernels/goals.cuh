// Ends a search on the level that has the last of its goals. One warp of each block runs this code.
//
// Other blocks may be writing the next level meanwhile. That level does not count, so every block
// comes to the same decision.

__device__ inline void look_for_goals(const Search& search, Progress& now) {
    __syncwarp();  // lane 0 has written `now`
    int depth = now.depth, reached = now.goals_reached;
    while (reached < search.num_goals) {
        bool is_missing = false;
        if (lane() < search.num_goals - reached) {
            int level = search.levels[search.goals[reached + lane()]];
            is_missing = level < 0 || level > depth;
        }
        unsigned missing = __ballot_sync(ALL_LANES, is_missing);
        reached += missing ? __ffs(missing) - 1 : min(WARP, search.num_goals - reached);
        if (missing) break;
    }
    __syncwarp();
    if (lane() != 0) return;
    now.goals_reached = reached;
    if (reached == search.num_goals) now.step = IDLE;
    else now.awaited_goal = search.goals[reached];
}
