/* What the kernels ask of the operating system. system_threads.h has what only the team asks, and
 * system.py is the same for the Python code.
 *
 *   bfs_seconds         a clock that never goes back
 *   bfs_thread_seconds  one that runs only while the calling thread does
 *   bfs_yield_core      lets another thread have this core
 *   bfs_slow_chunk      nothing, except in `make sanitize-threads`
 */
#ifndef BFS_SYSTEM_H
#define BFS_SYSTEM_H

#include <stdint.h>

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <windows.h>
/* windows.h defines these as empty macros, which would erase fields of the same names. */
#undef near
#undef far

static inline double bfs_seconds(void) {
    LARGE_INTEGER ticks, frequency;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&frequency);
    return (double)ticks.QuadPart / (double)frequency.QuadPart;
}
/* The thread's own clock ticks too seldom here. */
static inline double bfs_thread_seconds(void) { return bfs_seconds(); }
static inline void bfs_yield_core(void) { SwitchToThread(); }

#else
#include <sched.h>
#include <time.h>

static inline double bfs_read_clock(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
static inline double bfs_seconds(void) { return bfs_read_clock(CLOCK_MONOTONIC); }
static inline double bfs_thread_seconds(void) { return bfs_read_clock(CLOCK_THREAD_CPUTIME_ID); }
static inline void bfs_yield_core(void) { sched_yield(); }
#endif

/* ThreadSanitizer finds no race in a loop that one worker finishes before the others come. */
#ifdef BFS_SLOW_CHUNKS
static inline void bfs_slow_chunk(void) { nanosleep(&(struct timespec){0, 100000}, NULL); }
#else
static inline void bfs_slow_chunk(void) {}
#endif

#endif
