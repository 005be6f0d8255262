/* Work along single rows: copying them, removing their line, and finding angles. */
#include "lanes.h"

#define SERIES_AT_ONCE 128 /* so that each read from memory is of whole neighbouring lines */
#define BLOCK (32 * LANES) /* the samples that are summed before their sum is widened */

/* Copy a matrix, whose series may lie side by side. */
static const char *copy_rows(const Rows *arrays, const ptrdiff_t *numbers) {
    Rows x = arrays[0], out = arrays[1];
    (void)numbers;
    if (out.count != x.count || out.length != x.length)
        return "the two arrays differ in shape";
    int in_squares = x.row_stride == sizeof(real) && out.stride == sizeof(real) &&
                     x.count >= LANES && x.length >= LANES;
    for (ptrdiff_t row = 0; !in_squares && row < x.count; row++)
        for (ptrdiff_t t = 0; t < x.length; t++)
            *at(out, row, t) = *at(x, row, t);
    /* The last square of each way overlaps the one before it. */
    for (ptrdiff_t first = 0; in_squares && first < x.count; first += SERIES_AT_ONCE)
        for (ptrdiff_t time = 0; time < x.length; time += LANES)
            for (ptrdiff_t i = first; i < least(first + SERIES_AT_ONCE, x.count); i += LANES) {
                ptrdiff_t row = least(i, x.count - LANES), t = least(time, x.length - LANES);
                for (ptrdiff_t ahead = t + LANES; ahead < least(t + 2 * LANES, x.length); ahead++)
                    __builtin_prefetch(at(x, row, ahead), 0, 2);
                transpose(at(x, row, t), x.stride, at(out, row, t), out.row_stride);
            }
    return NULL;
}

INLINE vec larger(vec a, vec b) {
    __typeof__(a > b) first = a > b;
    return (vec)((first & (__typeof__(first))a) | (~first & (__typeof__(first))b));
}

INLINE double total_of(vec v) {
    double total = 0;
    UNROLLED for (int i = 0; i < LANES; i++)
        total += v[i];
    return total;
}

/* Subtract level + slope t from one series in place, where t counts from its middle. Return the
 * sums of what is left, of that times t and of its squares, and the largest square.
 * Here the lanes hold samples. */
static void subtract(real *x, ptrdiff_t n, real level, real slope, double *sums) {
    real middle = (real)(n - 1) / 2;
    ptrdiff_t whole = n - n % LANES;
    vec t, peak = {0};
    for (int i = 0; i < LANES; i++)
        t[i] = (real)i - middle;
    sums[0] = sums[1] = sums[2] = sums[3] = 0;
    for (ptrdiff_t start = 0; start < whole; start += BLOCK) {
        vec v, plain = {0}, moment = {0}, squares = {0};
        for (ptrdiff_t i = start; i < least(start + BLOCK, whole); i += LANES, t += LANES) {
            memcpy(&v, x + i, sizeof(vec));
            v -= level + slope * t;
            memcpy(x + i, &v, sizeof(vec));
            plain += v, moment += v * t, squares += v * v, peak = larger(peak, v * v);
        }
        sums[0] += total_of(plain), sums[1] += total_of(moment), sums[2] += total_of(squares);
    }
    for (ptrdiff_t i = whole; i < n; i++) {
        x[i] -= level + slope * ((real)i - middle);
        sums[0] += x[i], sums[1] += x[i] * ((real)i - middle), sums[2] += (double)x[i] * x[i];
        peak = larger(peak, (vec){x[i] * x[i]});
    }
    for (int i = 0; i < LANES; i++)
        sums[3] = peak[i] > sums[3] ? peak[i] : sums[3];
}

/* Remove the mean, and the line if asked. Its twin says what the four results are. */
static const char *remove_line(const Rows *arrays, const ptrdiff_t *numbers) {
    Rows x = arrays[0], out = arrays[1];
    if (out.count != x.count || out.length != 4 || x.length < 2 || x.stride != sizeof(real))
        return "the rows must be contiguous, and each have four results";
    double n = (double)x.length, sums[4];
    for (ptrdiff_t row = 0; row < x.count; row++) {
        /* Subtracting a sample is exact, and brings the rest near enough to zero to be summed. */
        real first = *at(x, row, 0);
        subtract(at(x, row, 0), x.length, first, 0, sums);
        double mean = sums[0] / n, slope = numbers[0] ? sums[1] * 12 / (n * (n * n - 1)) : 0;
        *double_at(out, row, 0) = first + mean;
        *double_at(out, row, 1) = mean * sums[0] + slope * sums[1];
        subtract(at(x, row, 0), x.length, (real)mean, (real)slope, sums);
        *double_at(out, row, 2) = sums[2], *double_at(out, row, 3) = sums[3];
    }
    return NULL;
}

/* The angles of complex values, to single precision (Abramowitz and Stegun, 4.4.49). */
static const char *angle(const Rows *arrays, const ptrdiff_t *numbers) {
    static const real terms[] = {0.0028662257f, -0.0161657367f, 0.0429096138f,
                                 -0.07528964f,  0.1065626393f,  -0.1420889944f,
                                 0.1999355085f, -0.3333314528f, 1};
    const real pi = (real)3.141592653589793;
    Rows z = arrays[0], out = arrays[1];
    (void)numbers;
    if (out.count != z.count || 2 * out.length != z.length || z.stride != sizeof(real) ||
        out.stride != sizeof(real))
        return "the rows must be contiguous, with one angle for each complex value";
    for (ptrdiff_t row = 0; row < z.count; row++) {
        const real *restrict parts = at(z, row, 0);
        real *restrict angles = at(out, row, 0);
        for (ptrdiff_t t = 0; t < out.length; t++) {
            real x = parts[2 * t], y = parts[2 * t + 1], across = x < 0 ? -x : x,
                 up = y < 0 ? -y : y;
            real larger = up > across ? up : across, sum = 0;
            real ratio = (up > across ? across : up) / (larger == 0 ? 1 : larger);
            UNROLLED for (int k = 0; k < 9; k++)
                sum = sum * ratio * ratio + terms[k];
            sum = up > across ? pi / 2 - sum * ratio : sum * ratio;
            sum = x < 0 ? pi - sum : sum;
            angles[t] = y < 0 ? -sum : sum;
        }
    }
    return NULL;
}
