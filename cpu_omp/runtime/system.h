/* All that the kernels ask of the operating system. system.py is the same for the Python code.
 *
 *   bfs_seconds        a clock that never goes back
 *   bfs_yield_core     lets another thread have this core
 *   bfs_sleep_on       sleeps if the word holds the value, until woken. It may return sooner, so
 *                      call it in a loop
 *   bfs_wake_sleeper   wakes the thread that sleeps on the word
 *   bfs_slow_chunk     nothing, except in `make sanitize-threads`
 *   bfs_save_cores     notes the calling thread's affinity, and returns whether it could
 *   bfs_restore_cores  puts that back
 */
#ifndef BFS_SYSTEM_H
#define BFS_SYSTEM_H

#include <stdint.h>

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <windows.h>
/* Relics of 16-bit pointers, which would erase fields of these names. */
#undef near
#undef far

static inline double bfs_seconds(void) {
    LARGE_INTEGER ticks, frequency;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&frequency);
    return (double)ticks.QuadPart / (double)frequency.QuadPart;
}
static inline void bfs_yield_core(void) { SwitchToThread(); }

#else
#include <sched.h>
#include <time.h>

static inline double bfs_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
static inline void bfs_yield_core(void) { sched_yield(); }
#endif

#if defined(_WIN32)
static inline void bfs_sleep_on(int32_t *word, int32_t value) {
    WaitOnAddress(word, &value, sizeof value, INFINITE);
}
static inline void bfs_wake_sleeper(int32_t *word) { WakeByAddressSingle(word); }

#elif defined(__linux__)
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

static inline void bfs_sleep_on(int32_t *word, int32_t value) {
    syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, value, NULL, NULL, 0);
}
static inline void bfs_wake_sleeper(int32_t *word) {
    syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
}

#else
/* POSIX cannot sleep on a word, so the sleeper wakes by itself to look again. */
static inline void bfs_sleep_on(int32_t *word, int32_t value) {
    struct timespec nap = {0, 100000};
    nanosleep(&nap, NULL);
}
static inline void bfs_wake_sleeper(int32_t *word) {}
#endif

/* ThreadSanitizer finds no race in a loop that one worker finishes before the others come. */
#ifdef BFS_SLOW_CHUNKS
static inline void bfs_slow_chunk(void) { nanosleep(&(struct timespec){0, 100000}, NULL); }
#else
static inline void bfs_slow_chunk(void) {}
#endif

#ifdef __linux__
typedef struct { cpu_set_t sets[8]; } bfs_cores; /* 8,192 of them */

static inline int bfs_save_cores(bfs_cores *cores) {
    return sched_getaffinity(0, sizeof *cores, cores->sets) == 0;
}
static inline void bfs_restore_cores(const bfs_cores *cores) {
    sched_setaffinity(0, sizeof *cores, cores->sets);
}

#else
typedef int bfs_cores;

static inline int bfs_save_cores(bfs_cores *cores) { return 0; }
static inline void bfs_restore_cores(const bfs_cores *cores) {}
#endif

#endif
