/* Fourier transforms of rows.
 *
 * A real series of even length n is transformed as n / 2 complex values, with its even samples as
 * the real parts. Two series never share a transform, as each would round into the other.
 */
#ifndef FOURIER_H
#define FOURIER_H

#include "fft.h"

#define LONGEST 16777216
static const char BAD_LENGTH[] = "the length of the transform does not fit the arrays";

typedef struct {
    ptrdiff_t n;
    FFT *fft;
    Root *roots;
} RealFFT;

static void free_real_fft(RealFFT r) { free_fft(r.fft), free(r.roots); }

/* Its `fft` is NULL if memory has run out. */
static RealFFT new_real_fft(ptrdiff_t n) {
    Root *roots = roots_of_unity(n);
    return (RealFFT){n, roots ? new_fft(n % 2 ? n : n / 2) : NULL, roots};
}

/* Where the n samples go before a transform, and are after its inverse. */
INLINE vec *samples(RealFFT r) { return (vec *)r.fft->values; }

/* Return the transform of the samples, from zero to Nyquist. */
static Complex *forward(RealFFT r) {
    Complex *z = r.fft->values;
    ptrdiff_t half = r.n / 2;
    for (ptrdiff_t t = r.n - 1; r.n % 2 && t >= 0; t--)
        z[t] = (Complex){samples(r)[t], {0}};
    transform(r.fft);
    z = r.fft->values;
    if (r.n % 2) {
        z[0].im = (vec){0};
        return z;
    }
    z[half] = (Complex){z[0].re - z[0].im, {0}}, z[0] = (Complex){z[0].re + z[0].im, {0}};
    for (ptrdiff_t k = 1; 2 * k <= half; k++) {
        Complex a = scaled(z[k], (real)0.5), b = scaled(conjugate(z[half - k]), (real)0.5);
        Complex even = plus(a, b), odd = times(over_i(minus(a, b)), r.roots[k]);
        z[k] = plus(even, odd), z[half - k] = conjugate(minus(even, odd));
    }
    return z;
}

/* Turn values from zero to Nyquist into the samples, as conj(FFT(conj(X))) / n. */
static void backward(RealFFT r) {
    Complex *z = r.fft->values;
    ptrdiff_t half = r.n / 2;
    real share = 1 / (real)r.n;
    if (r.n % 2) {
        z[0].im = (vec){0};
        for (ptrdiff_t k = 1; k <= half; k++)
            z[r.n - k] = z[k], z[k] = conjugate(z[k]);
    } else {
        z[0] = (Complex){z[0].re + z[half].re, z[half].re - z[0].re};
        for (ptrdiff_t k = 1; 2 * k <= half; k++) {
            Complex a = conjugate(z[k]), b = z[half - k];
            Complex even = plus(a, b), odd = over_i(times(minus(a, b), r.roots[k]));
            z[k] = plus(even, odd), z[half - k] = conjugate(minus(even, odd));
        }
    }
    transform(r.fft);
    z = r.fft->values;
    for (ptrdiff_t t = 0; t < r.fft->n; t++)
        if (r.n % 2)
            samples(r)[t] = z[t].re * share;
        else
            z[t] = scaled(conjugate(z[t]), share);
}

/* The first frequencies of real rows, cut or padded to a length. */
static const char *real_fft(const Rows *arrays, const ptrdiff_t *numbers) {
    Rows x = arrays[0], out = arrays[1];
    ptrdiff_t n = numbers[0];
    if (n < 1 || n > LONGEST || out.count != x.count || out.length > 2 * (n / 2 + 1))
        return BAD_LENGTH;
    RealFFT r = new_real_fft(n);
    for (ptrdiff_t row = 0; r.fft && row < x.count; row += LANES) {
        load(x, row, samples(r), n);
        store((vec *)forward(r), out, row);
    }
    const char *error = r.fft ? NULL : NO_MEMORY;
    free_real_fft(r);
    return error;
}

/* The first samples of the real rows of some length that have these transforms. */
static const char *inverse_real_fft(const Rows *arrays, const ptrdiff_t *numbers) {
    Rows x = arrays[0], out = arrays[1];
    ptrdiff_t n = numbers[0];
    if (n < 1 || n > LONGEST || out.count != x.count || out.length > n)
        return BAD_LENGTH;
    RealFFT r = new_real_fft(n);
    for (ptrdiff_t row = 0; r.fft && row < x.count; row += LANES) {
        load(x, row, samples(r), 2 * (n / 2 + 1));
        backward(r);
        store(samples(r), out, row);
    }
    const char *error = r.fft ? NULL : NO_MEMORY;
    free_real_fft(r);
    return error;
}

/* The first values of the transform of complex rows, or of its inverse. */
static const char *complex_fft(const Rows *arrays, const ptrdiff_t *numbers) {
    Rows x = arrays[0], out = arrays[1];
    ptrdiff_t n = numbers[0], inverse = numbers[1];
    if (n < 1 || n > LONGEST || out.count != x.count || out.length > 2 * n)
        return BAD_LENGTH;
    FFT *fft = new_fft(n);
    if (!fft)
        return NO_MEMORY;
    for (ptrdiff_t row = 0; row < x.count; row += LANES) {
        load(x, row, (vec *)fft->values, 2 * n);
        transform(fft);
        /* The inverse at t is the forward transform at -t, over n. */
        for (ptrdiff_t t = 0; inverse && 2 * t < out.length; t++)
            fft->spare[t] = scaled(fft->values[t ? n - t : 0], 1 / (real)n);
        store((vec *)(inverse ? fft->spare : fft->values), out, row);
    }
    free_fft(fft);
    return NULL;
}

/* The first sums of f[j] cos(pi j k / n), for j to n, with half weights at both ends.
 * The even ones are the real parts of an FFT of length n, and the odd ones follow by a recurrence
 * (Cooley, Lewis and Welch 1970). */
static const char *cosine_sums(const Rows *arrays, const ptrdiff_t *numbers) {
    Rows x = arrays[0], out = arrays[1];
    ptrdiff_t n = numbers[0];
    if (n < 1 || n > LONGEST || out.count != x.count || out.length > n + 1)
        return BAD_LENGTH;
    RealFFT r = new_real_fft(n);
    Root *turns = roots_of_unity(2 * n);
    vec *f = vectors(n + 2);
    const char *error = r.fft && turns && f ? NULL : NO_MEMORY;
    for (ptrdiff_t row = 0; !error && row < x.count; row += LANES) {
        load(x, row, f, n + 1);
        vec odd = {0}, *y = samples(r);
        for (ptrdiff_t j = 0; j < n; j++) {
            vec difference = f[j] - f[n - j];
            y[j] = (f[j] + f[n - j]) / 2 + turns[j].im * difference;
            odd += turns[j].re * difference;
        }
        Complex *z = forward(r);
        odd /= 2;
        for (ptrdiff_t k = 0; 2 * k < out.length; k++)
            f[2 * k] = z[k].re, f[2 * k + 1] = odd -= z[k].im;
        store(f, out, row);
    }
    free_real_fft(r), free(turns), free(f);
    return error;
}

#endif
