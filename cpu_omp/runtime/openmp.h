/* What we call of OpenMP, and the same calls for a build without it.
 *
 * setup.py tries a compiler's OpenMP by linking these very functions.
 */
#ifndef BFS_OPENMP_H
#define BFS_OPENMP_H

#include "system.h"

#ifdef _OPENMP
#include <omp.h>

#define BFS_HAS_OPENMP 1
#define bfs_openmp_team_size omp_get_num_threads
#define bfs_openmp_num_cores omp_get_num_procs
#define bfs_openmp_place_size omp_get_place_num_procs
#define bfs_openmp_place_cores omp_get_place_proc_ids

/* LLVM's runtime lists places even if it binds no thread to them. */
static inline int bfs_openmp_num_places(void) {
    return omp_get_proc_bind() == omp_proc_bind_false ? 0 : omp_get_num_places();
}

static inline int bfs_openmp_thread_limit(void) {
    int limit = omp_get_max_threads();
    if (omp_get_num_procs() < limit) limit = omp_get_num_procs();
    if (omp_get_thread_limit() < limit) limit = omp_get_thread_limit();
    return limit;
}

/* GCC's runtime never notices that fork() took its threads away; LLVM's does. */
static inline void bfs_release_openmp_threads(void) {
#ifndef KMP_VERSION_MAJOR
    omp_pause_resource_all(omp_pause_soft);
#endif
}

/* Under OMP_PROC_BIND, a thread is bound to the first place for good when it first starts a team
   or asks for its place. Get that over with, and give the thread its cores back. */
static inline void bfs_keep_caller_unbound(void) {
    static __thread int is_done;
    bfs_cores cores;
    if (is_done) return;
    is_done = 1;
    if (bfs_save_cores(&cores) && omp_get_place_num() >= 0) bfs_restore_cores(&cores);
}

#else
#define BFS_HAS_OPENMP 0
static inline int bfs_openmp_team_size(void) { return 1; }
static inline int bfs_openmp_num_cores(void) { return 1; }
static inline int bfs_openmp_num_places(void) { return 0; }
static inline int bfs_openmp_place_size(int place) { return 0; }
static inline void bfs_openmp_place_cores(int place, int *cores) {}
static inline int bfs_openmp_thread_limit(void) { return 1; }
static inline void bfs_release_openmp_threads(void) {}
static inline void bfs_keep_caller_unbound(void) {}
#endif

#endif
