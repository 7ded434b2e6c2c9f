// The part of CUDA C++ that the simulator knows. Like NVRTC, it has no standard headers.
#include "interface.h"

#define __global__
#define __device__
#define __launch_bounds__(...)
// The scheduler gives each block its own copy of this section.
#define __shared__ static __attribute__((used, section("cudasim_shared")))
#define threadIdx (cudasim::thread_id())
#define blockIdx (cudasim::block_id())
#define blockDim (cudasim::block_size())
#define gridDim (cudasim::grid_size())
#define CUDASIM_UNCHECKED __attribute__((noinline, no_sanitize("thread", "signed-integer-overflow")))
#define CUDASIM_LINE int line = __builtin_LINE()

// Mixed types are refused: CUDA has overloads for only some of them.
template <class T> T min(T a, T b) { return a < b ? a : b; }
template <class T> T max(T a, T b) { return a < b ? b : a; }
template <class T> T __ldg(const T* address) { return *address; }
inline int __popc(unsigned bits) { return __builtin_popcount(bits); }
inline int __popcll(unsigned long long bits) { return __builtin_popcountll(bits); }
inline int __ffs(unsigned bits) { return __builtin_ffs((int)bits); }
inline int __ffsll(unsigned long long bits) { return __builtin_ffsll((long long)bits); }

inline void __syncthreads(CUDASIM_LINE) { cudasim::barrier(line); }
inline unsigned __ballot_sync(unsigned mask, int predicate, CUDASIM_LINE) {
    return (unsigned)collective(cudasim::Collective::BALLOT, mask, predicate != 0, 0, line);
}
inline void __syncwarp(unsigned mask = 0xFFFFFFFFu, CUDASIM_LINE) { __ballot_sync(mask, 0, line); }
inline int __any_sync(unsigned mask, int predicate, CUDASIM_LINE) {
    return __ballot_sync(mask, predicate, line) != 0;
}

#define CUDASIM_SHUFFLES(T)                                                                  \
    inline T __shfl_sync(unsigned mask, T value, int source, CUDASIM_LINE) {                 \
        return (T)collective(cudasim::Collective::SHUFFLE, mask, (unsigned long long)value,  \
                             source, line);                                                  \
    }                                                                                        \
    inline T __shfl_xor_sync(unsigned mask, T value, int flip, CUDASIM_LINE) {               \
        return __shfl_sync(mask, value, (int)(threadIdx.x % 32) ^ flip, line);               \
    }                                                                                        \
    inline T __shfl_up_sync(unsigned mask, T value, int distance, CUDASIM_LINE) {            \
        int lane = (int)(threadIdx.x % 32);                                                  \
        return __shfl_sync(mask, value, lane < distance ? lane : lane - distance, line);     \
    }
CUDASIM_SHUFFLES(int)
CUDASIM_SHUFFLES(unsigned)
CUDASIM_SHUFFLES(long long)
CUDASIM_SHUFFLES(unsigned long long)

#define CUDASIM_ATOMIC(T, name, parameters, is_addition, update)     \
    static CUDASIM_UNCHECKED T name parameters {                     \
        cudasim::before_atomic(address, sizeof(T), is_addition);     \
        T old = *address;                                            \
        *address = update;                                           \
        return old;                                                  \
    }
#define CUDASIM_ATOMICS(T)                                                    \
    CUDASIM_ATOMIC(T, atomicAdd, (T* address, T value), true, old + value)    \
    CUDASIM_ATOMIC(T, atomicOr, (T* address, T value), false, old | value)    \
    CUDASIM_ATOMIC(T, atomicCAS, (T* address, T expected, T value), false,    \
                   old == expected ? value : old)
CUDASIM_ATOMICS(int)
CUDASIM_ATOMICS(unsigned)
CUDASIM_ATOMICS(unsigned long long)

// What follows lets the host learn a kernel's signature from the compiler, and call it.
extern "C" __attribute__((weak, visibility("hidden"))) char __start_cudasim_shared[],
    __stop_cudasim_shared[];
extern "C" char* cudasim_shared_begin() { return __start_cudasim_shared; }
extern "C" char* cudasim_shared_end() { return __stop_cudasim_shared; }

namespace cudasim {

// A parameter is three letters: value, pointer or const pointer; then NumPy's kind and size. For a
// struct, the last is its size in words of 8 bytes, counted from '0'.
template <class T, bool is_struct = __is_class(T)> struct Code {
    static constexpr char form = 'v', size = '0' + sizeof(T);
    static constexpr char kind = T(0.5) != T(0) ? 'f' : T(-1) < T(0) ? 'i' : 'u';
};
template <class T> struct Code<T, true> {
    static_assert(sizeof(T) % 8 == 0, "a struct must be whole words");
    static constexpr char form = 's', kind = 'V', size = '0' + sizeof(T) / 8;
};
template <class T> struct Code<T*, false> : Code<T> { static constexpr char form = 'p'; };
template <class T> struct Code<const T*, false> : Code<T> { static constexpr char form = 'c'; };

template <class... Parameters>
CUDASIM_UNCHECKED void describe(void (*)(Parameters...), char* out) {
    ((*out++ = Code<Parameters>::form, *out++ = Code<Parameters>::kind,
      *out++ = Code<Parameters>::size),
     ...);
}

constexpr unsigned SLOT_BYTES = 512;
template <unsigned... I> struct Indices {};
template <class... Parameters, unsigned... I>
CUDASIM_UNCHECKED void unpack(void (*kernel)(Parameters...), const char* slots, Indices<I...>) {
    kernel(*(const Parameters*)(slots + SLOT_BYTES * I)...);
}
template <class... Parameters> void invoke(void (*kernel)(Parameters...), const char* slots) {
    unpack(kernel, slots, Indices<__integer_pack(unsigned(sizeof...(Parameters)))...>());
}

}  // namespace cudasim

#define CUDASIM_EXPORT(name, max_threads)                                                   \
    extern "C" int cudasim_describe_##name(char* out) {                                     \
        cudasim::describe(name, out);                                                       \
        return max_threads;                                                                 \
    }                                                                                       \
    extern "C" void cudasim_invoke_##name(const char* slots) { cudasim::invoke(name, slots); }
