/* What the team asks of the operating system, to start, place and wake its threads.
 *
 *   bfs_sleep_on        sleeps if the word holds the value, until woken or out of time. It may
 *                       return sooner, so call it in a loop. A second or more means no limit
 *   bfs_wake_sleeper    wakes the thread that sleeps on the word
 *   bfs_save_cores      notes the calling thread's affinity, and returns whether it could
 *   bfs_restore_cores   puts that back
 *   bfs_current_core    the calling thread's, or -1 if the system does not say
 *   bfs_leave_core      moves the calling thread off the given core, unless it may use no other
 *   bfs_start_thread    returns whether it could; bfs_join_thread waits for that thread to end
 *   bfs_*_thread_slot   one pointer for each thread, with a function to call as the thread ends
 */
#ifndef BFS_SYSTEM_THREADS_H
#define BFS_SYSTEM_THREADS_H

#include <string.h>

#include "system.h"

#if defined(_WIN32)
static inline void bfs_sleep_on(int32_t *word, int32_t value, double most_seconds) {
    WaitOnAddress(word, &value, sizeof value, most_seconds < 1 ? 1e3 * most_seconds : INFINITE);
}
static inline void bfs_wake_sleeper(int32_t *word) { WakeByAddressSingle(word); }

#elif defined(__linux__)
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

static inline void bfs_sleep_on(int32_t *word, int32_t value, double most_seconds) {
    struct timespec limit = {0, most_seconds < 1 ? (long)(1e9 * most_seconds) : 0};
    syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, value, most_seconds < 1 ? &limit : NULL, NULL, 0);
}
static inline void bfs_wake_sleeper(int32_t *word) {
    syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
}

#else
#include <pthread.h>
#include <sys/time.h>

/* POSIX cannot sleep on a word, so words share a few condition variables, by their address. */
enum { BFS_BEDS = 64 };
static struct { pthread_mutex_t lock; pthread_cond_t alarm; } bfs_beds[BFS_BEDS] = {
    [0 ... BFS_BEDS - 1] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER}};
#define BFS_BED(word) (&bfs_beds[((uintptr_t)(word) >> 7) % BFS_BEDS])

static inline void bfs_sleep_on(int32_t *word, int32_t value, double most_seconds) {
    struct timeval now;
    gettimeofday(&now, NULL);
    double fraction = 1e-6 * now.tv_usec + (most_seconds < 1 ? most_seconds : 3600);
    struct timespec until = {now.tv_sec + (int)fraction, (long)(1e9 * (fraction - (int)fraction))};
    pthread_mutex_lock(&BFS_BED(word)->lock);
    if (__atomic_load_n(word, __ATOMIC_RELAXED) == value)
        pthread_cond_timedwait(&BFS_BED(word)->alarm, &BFS_BED(word)->lock, &until);
    pthread_mutex_unlock(&BFS_BED(word)->lock);
}
static inline void bfs_wake_sleeper(int32_t *word) {
    pthread_mutex_lock(&BFS_BED(word)->lock);
    pthread_cond_broadcast(&BFS_BED(word)->alarm);
    pthread_mutex_unlock(&BFS_BED(word)->lock);
}

/* A child must not inherit a lock that another thread held, or that thread as a waiter. */
static void bfs_remake_beds(void) {
    for (int bed = 0; bed < BFS_BEDS; bed++) {
        pthread_mutex_init(&bfs_beds[bed].lock, NULL);
        pthread_cond_init(&bfs_beds[bed].alarm, NULL);
    }
}
__attribute__((constructor)) static void bfs_remake_beds_after_fork(void) {
    pthread_atfork(NULL, NULL, bfs_remake_beds);
}
#endif

#ifdef __linux__
typedef struct { cpu_set_t sets[8]; } bfs_cores; /* room for 8,192 cores */

static inline int bfs_save_cores(bfs_cores *cores) {
    return sched_getaffinity(0, sizeof *cores, cores->sets) == 0;
}
static inline void bfs_restore_cores(const bfs_cores *cores) {
    sched_setaffinity(0, sizeof *cores, cores->sets);
}

#define bfs_current_core sched_getcpu

/* Excludes the core for a moment, which moves the thread, and then restores its affinity. */
static inline void bfs_leave_core(int core) {
    bfs_cores given;
    if (!bfs_save_cores(&given)) return;
    bfs_cores others = given;
    CPU_CLR_S(core, sizeof others, others.sets);
    if (CPU_COUNT_S(sizeof others, others.sets) == 0) return;
    bfs_restore_cores(&others);
    bfs_restore_cores(&given);
}

#else
typedef int bfs_cores;

static inline int bfs_current_core(void) { return -1; }
static inline void bfs_leave_core(int core) {}

static inline int bfs_save_cores(bfs_cores *cores) { return 0; }
static inline void bfs_restore_cores(const bfs_cores *cores) {}
#endif

/* Every OpenMP that we can use stands on POSIX threads, on Windows too. */
#ifdef _OPENMP
#include <pthread.h>

typedef struct {
    pthread_t id;
    void (*run)(void *);
    void *context;
    int is_kept_away;
    bfs_cores cores; /* the affinity of the thread that starts it */
} bfs_thread;

static pthread_key_t bfs_thread_slot;

static inline void *bfs_run_thread(void *given) {
    bfs_thread *thread = given;
    if (thread->is_kept_away) bfs_restore_cores(&thread->cores);
    thread->run(thread->context);
    return NULL;
}

/* Starts it on another core if possible. On the caller's, it might wait for a whole time slice. */
static inline int bfs_start_thread(bfs_thread *thread, void (*run)(void *), void *context) {
    thread->run = run, thread->context = context;
#ifdef __GLIBC__
    pthread_attr_t away;
    if (bfs_save_cores(&thread->cores) && pthread_attr_init(&away) == 0) {
        bfs_cores others = thread->cores;
        CPU_CLR_S(sched_getcpu(), sizeof others, others.sets);
        pthread_attr_setaffinity_np(&away, sizeof others, others.sets);
        thread->is_kept_away = 1;
        int error = CPU_COUNT_S(sizeof others, others.sets) == 0 ||
                    pthread_create(&thread->id, &away, bfs_run_thread, thread);
        pthread_attr_destroy(&away);
        if (!error) return 1;
    }
#endif
    thread->is_kept_away = 0;
    return pthread_create(&thread->id, NULL, bfs_run_thread, thread) == 0;
}
static inline void bfs_join_thread(bfs_thread *thread) { pthread_join(thread->id, NULL); }
static inline int bfs_create_thread_slot(void (*at_thread_exit)(void *)) {
    return pthread_key_create(&bfs_thread_slot, at_thread_exit) == 0;
}
static inline void *bfs_read_thread_slot(void) { return pthread_getspecific(bfs_thread_slot); }
static inline int bfs_write_thread_slot(void *value) {
    return pthread_setspecific(bfs_thread_slot, value) == 0;
}

#else
typedef struct { int none; } bfs_thread;

static inline int bfs_start_thread(bfs_thread *thread, void (*run)(void *), void *context) {
    return 0;
}
static inline void bfs_join_thread(bfs_thread *thread) {}
static inline int bfs_create_thread_slot(void (*at_thread_exit)(void *)) { return 1; }
static inline void *bfs_read_thread_slot(void) { return 0; }
static inline int bfs_write_thread_slot(void *value) { return 0; }
#endif

#endif
