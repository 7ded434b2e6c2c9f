/* What we call of OpenMP, and the same calls for a build without it.
 *
 * setup.py tries a compiler's OpenMP by linking these very functions.
 */
#ifndef BFS_OPENMP_H
#define BFS_OPENMP_H

#include "system_threads.h"

#ifdef _OPENMP
#include <omp.h>

#define BFS_HAS_OPENMP 1
#define bfs_openmp_team_size omp_get_num_threads
#define bfs_openmp_place_size omp_get_place_num_procs
#define bfs_openmp_place_cores omp_get_place_proc_ids

/* Under OMP_PROC_BIND, a thread is bound to the first place for good when it first starts a team
   or asks for its place; LLVM's runtime binds it at any call. So trigger the binding once, and
   restore the thread's affinity. Whatever may be a thread's first OpenMP call calls this first. */
static __thread int bfs_is_caller_unbound;

static inline void bfs_keep_caller_unbound(void) {
    bfs_cores cores;
    if (bfs_is_caller_unbound) return;
    bfs_is_caller_unbound = 1;
    if (bfs_save_cores(&cores) && omp_get_place_num() >= 0) bfs_restore_cores(&cores);
}

static inline int bfs_openmp_num_cores(void) {
    bfs_keep_caller_unbound();
    return omp_get_num_procs();
}

/* LLVM's runtime lists places even if it binds no thread to them. */
static inline int bfs_openmp_num_places(void) {
    bfs_keep_caller_unbound();
    return omp_get_proc_bind() == omp_proc_bind_false ? 0 : omp_get_num_places();
}

/* OMP_THREAD_LIMIT, which holds even if the caller asks for more threads. */
static inline int bfs_openmp_most_threads(void) {
    bfs_keep_caller_unbound();
    return omp_get_thread_limit();
}

static inline int bfs_openmp_thread_limit(void) {
    int limit = bfs_openmp_num_cores();
    if (omp_get_max_threads() < limit) limit = omp_get_max_threads();
    if (omp_get_thread_limit() < limit) limit = omp_get_thread_limit();
    return limit;
}

/* For before a fork(). GCC's runtime never notices that the child has lost its threads. LLVM's
   does, and starts afresh, which binds the caller again. */
static inline void bfs_release_openmp_threads(void) {
#ifdef KMP_VERSION_MAJOR
    bfs_is_caller_unbound = 0;
#else
    omp_pause_resource_all(omp_pause_soft);
#endif
}

#else
#define BFS_HAS_OPENMP 0
static inline int bfs_openmp_team_size(void) { return 1; }
static inline int bfs_openmp_num_cores(void) { return 1; }
static inline int bfs_openmp_num_places(void) { return 0; }
static inline int bfs_openmp_place_size(int place) { return 0; }
static inline void bfs_openmp_place_cores(int place, int *cores) {}
static inline int bfs_openmp_most_threads(void) { return 1; }
static inline int bfs_openmp_thread_limit(void) { return 1; }
static inline void bfs_release_openmp_threads(void) {}
#endif

#endif
