/* Vectors that hold one sample of several series, and the way in and out of them. */
#ifndef LANES_H
#define LANES_H

#include <stdlib.h>
#include <string.h>

#include "kernel.h"

#if defined(__AVX512F__)
#define VECTOR_BYTES 64
#elif defined(__AVX2__)
#define VECTOR_BYTES 32
#else
#define VECTOR_BYTES 16
#endif
#define LANES (VECTOR_BYTES / REAL_BYTES)
#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")

typedef REAL real;
typedef real vec __attribute__((vector_size(VECTOR_BYTES), may_alias));
/* For sums that would lose digits in single precision. */
typedef double wide __attribute__((vector_size(LANES * 8)));
#define WIDE(v) __builtin_convertvector(v, wide)

/* The lanes that interleave the first halves of two vectors, and their second halves. */
#if LANES == 2
#define FIRST_HALVES 0, 2
#define SECOND_HALVES 1, 3
#elif LANES == 4
#define FIRST_HALVES 0, 4, 1, 5
#define SECOND_HALVES 2, 6, 3, 7
#elif LANES == 8
#define FIRST_HALVES 0, 8, 1, 9, 2, 10, 3, 11
#define SECOND_HALVES 4, 12, 5, 13, 6, 14, 7, 15
#else
#define FIRST_HALVES 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23
#define SECOND_HALVES 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31
#endif
#ifdef __clang__
#define INTERLEAVED(a, b, lanes) __builtin_shufflevector(a, b, lanes)
#else
typedef INTEGER lane_numbers __attribute__((vector_size(VECTOR_BYTES)));
#define INTERLEAVED(a, b, lanes) __builtin_shuffle(a, b, (lane_numbers){lanes})
#endif

INLINE ptrdiff_t least(ptrdiff_t a, ptrdiff_t b) { return a < b ? a : b; }

INLINE real *at(Rows x, ptrdiff_t row, ptrdiff_t column) {
    return (real *)(x.data + row * x.row_stride + column * x.stride);
}

INLINE double *double_at(Rows x, ptrdiff_t row, ptrdiff_t column) {
    return (double *)(x.data + row * x.row_stride + column * x.stride);
}

/* Room for some vectors, to be given to free(). */
static inline void *vectors(ptrdiff_t count) {
    void *room;
    return posix_memalign(&room, 128, (size_t)(count + 1) * sizeof(vec)) ? NULL : room;
}

INLINE void clear(vec *v, ptrdiff_t count) { memset(v, 0, (size_t)count * sizeof(vec)); }

/* Copy a square of values with its rows and columns exchanged. Rows are some bytes apart. */
INLINE void transpose(const void *from, ptrdiff_t from_step, void *to, ptrdiff_t to_step) {
    vec a[LANES], b[LANES];
    UNROLLED for (int i = 0; i < LANES; i++)
        memcpy(&a[i], (const char *)from + i * from_step, sizeof(vec));
    UNROLLED for (int round = 1; round < LANES; round *= 2) {
        UNROLLED for (int i = 0; i < LANES / 2; i++) {
            b[2 * i] = INTERLEAVED(a[i], a[i + LANES / 2], FIRST_HALVES);
            b[2 * i + 1] = INTERLEAVED(a[i], a[i + LANES / 2], SECOND_HALVES);
        }
        UNROLLED for (int i = 0; i < LANES; i++)
            a[i] = b[i];
    }
    UNROLLED for (int i = 0; i < LANES; i++)
        memcpy((char *)to + i * to_step, &a[i], sizeof(vec));
}

/* Fill `length` vectors from the series that start at `row`. Zeros stand for what is lacking. */
static inline void load(Rows x, ptrdiff_t row, vec *v, ptrdiff_t length) {
    ptrdiff_t used = least(LANES, x.count - row), n = least(length, x.length), t = 0;
    if (used == LANES && x.stride == sizeof(real))
        for (; t + LANES <= n; t += LANES)
            transpose(at(x, row, t), x.row_stride, v + t, sizeof(vec));
    clear(v + t, length - t);
    for (; t < n; t++)
        for (int i = 0; i < used; i++)
            v[t][i] = *at(x, row + i, t);
}

/* Fill the series that start at `row` from as many vectors as they are long. */
static inline void store(const vec *v, Rows x, ptrdiff_t row) {
    ptrdiff_t used = least(LANES, x.count - row), t = 0;
    if (used == LANES && x.stride == sizeof(real))
        for (; t + LANES <= x.length; t += LANES)
            transpose(v + t, sizeof(vec), at(x, row, t), x.row_stride);
    for (; t < x.length; t++)
        for (int i = 0; i < used; i++)
            *at(x, row + i, t) = v[t][i];
}

#endif
