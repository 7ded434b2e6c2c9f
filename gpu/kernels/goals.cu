// A level of `width` bytes is unreached if its top byte has all bits set: it is -1, or UNVISITED.

extern "C" __global__ void count_unreached(const int* goals, int num_goals, const Byte* level_bytes,
                                           int width, Count* counters) {
    Count unreached = 0;
    for (Index index = thread_index(); index < num_goals; index += thread_count())
        unreached += level_bytes[(goals[index] + (Index)1) * width - 1] == UNVISITED;
    if (unreached) atomicAdd(&counters[UNREACHED_GOALS], unreached);
}
