/* The complex FFT of any length, of a series in each lane.
 *
 * It is Stockham's form of Cooley and Tukey's recursion, with a pass for each factor of the length.
 * A large prime factor is done as a convolution (Bluestein 1970). See Van Loan (1992),
 * Computational Frameworks for the Fast Fourier Transform.
 */
#ifndef FFT_H
#define FFT_H

#include <math.h>

#include "lanes.h"

#define LARGEST_DIRECT 97 /* a larger prime is quicker as a convolution */
#define MOST_FACTORS 32

typedef struct __attribute__((may_alias)) {
    vec re, im;
} Complex;

/* A complex number that is the same in every lane. */
typedef struct {
    real re, im;
} Root;

INLINE Complex plus(Complex a, Complex b) { return (Complex){a.re + b.re, a.im + b.im}; }
INLINE Complex minus(Complex a, Complex b) { return (Complex){a.re - b.re, a.im - b.im}; }
INLINE Complex scaled(Complex a, real s) { return (Complex){a.re * s, a.im * s}; }
INLINE Complex conjugate(Complex a) { return (Complex){a.re, -a.im}; }
INLINE Complex over_i(Complex a) { return (Complex){a.im, -a.re}; }
INLINE Complex times(Complex a, Root w) {
    return (Complex){a.re * w.re - a.im * w.im, a.re * w.im + a.im * w.re};
}

/* Return exp(-2 pi i k / n) for each k below n. Each is a product of two, which spares sines. */
static inline Root *roots_of_unity(ptrdiff_t n) {
    Root *roots = malloc((size_t)n * sizeof(Root));
    double angle = -6.283185307179586 / (double)n, c[32], s[32];
    for (int k = 0; k < least(32, n); k++)
        c[k] = cos(angle * k), s[k] = sin(angle * k);
    for (ptrdiff_t start = 0; roots && start < n; start += 32) {
        double re = cos(angle * (double)start), im = sin(angle * (double)start);
        for (int k = 0; k < least(32, n - start); k++)
            roots[start + k] = (Root){(real)(re * c[k] - im * s[k]), (real)(re * s[k] + im * c[k])};
    }
    return roots;
}

typedef struct FFT FFT;
struct FFT {
    ptrdiff_t n, factors[MOST_FACTORS];
    Root *roots;
    /* The values, before and after the transform, and as much room again. */
    Complex *values, *spare;
    /* For each factor p that is a convolution: its FFT, exp(-i pi k^2 / p), and the kernel. */
    FFT *convolution[MOST_FACTORS];
    Root *chirp[MOST_FACTORS], *response[MOST_FACTORS];
};

static void transform(FFT *fft);

INLINE void butterfly_of_4(Complex *a) {
    Complex sum = plus(a[0], a[2]), difference = minus(a[0], a[2]);
    Complex odd_sum = plus(a[1], a[3]), odd_difference = over_i(minus(a[1], a[3]));
    a[0] = plus(sum, odd_sum), a[1] = plus(difference, odd_difference);
    a[2] = minus(sum, odd_sum), a[3] = minus(difference, odd_difference);
}

/* The transform of an odd length p. Samples j and p - j share their cosines and their sines. */
INLINE void odd_butterfly(Complex *a, ptrdiff_t p, const Root *roots, ptrdiff_t step) {
    Complex first = a[0], sums[LARGEST_DIRECT / 2 + 1], differences[LARGEST_DIRECT / 2 + 1];
    for (ptrdiff_t j = 1; 2 * j < p; j++) {
        sums[j] = plus(a[j], a[p - j]), differences[j] = minus(a[j], a[p - j]);
        a[0] = plus(a[0], sums[j]);
    }
    for (ptrdiff_t k = 1; 2 * k < p; k++) {
        Complex cosines = first, sines = {{0}, {0}};
        for (ptrdiff_t j = 1, turn = k; 2 * j < p; j++, turn += turn + k < p ? k : k - p) {
            cosines = plus(cosines, scaled(sums[j], roots[turn * step].re));
            sines = plus(sines, scaled(differences[j], roots[turn * step].im));
        }
        a[k] = minus(cosines, over_i(sines)), a[p - k] = plus(cosines, over_i(sines));
    }
}

/* One pass of radix p, when the factors that are done already multiply to s. */
INLINE void pass(const FFT *fft, ptrdiff_t p, ptrdiff_t s) {
    const Complex *restrict x = fft->values;
    Complex *restrict y = fft->spare, a[LARGEST_DIRECT];
    const Root *restrict roots = fft->roots;
    ptrdiff_t apart = fft->n / p;
    for (ptrdiff_t q = 0; q < apart; q += s)
        for (ptrdiff_t k = 0; k < s; k++) {
            for (ptrdiff_t j = 0; j < p; j++)
                a[j] = x[q + k + j * apart];
            if (p == 2) {
                Complex sum = plus(a[0], a[1]);
                a[1] = minus(a[0], a[1]), a[0] = sum;
            } else if (p == 4)
                butterfly_of_4(a);
            else
                odd_butterfly(a, p, roots, apart);
            y[p * q + k] = a[0];
            for (ptrdiff_t j = 1; j < p; j++)
                y[p * q + k + j * s] = times(a[j], roots[q * j]);
        }
}

/* The same for a large prime, by j k = (j^2 + k^2 - (k - j)^2) / 2. */
static void convolving_pass(const FFT *fft, int factor, ptrdiff_t s) {
    FFT *c = fft->convolution[factor];
    const Root *chirp = fft->chirp[factor];
    ptrdiff_t p = fft->factors[factor], apart = fft->n / p;
    for (ptrdiff_t q = 0; q < apart; q += s)
        for (ptrdiff_t k = 0; k < s; k++) {
            for (ptrdiff_t j = 0; j < p; j++)
                c->values[j] = times(fft->values[q + k + j * apart], chirp[j]);
            clear((vec *)(c->values + p), 2 * (c->n - p));
            transform(c);
            for (ptrdiff_t j = 0; j < c->n; j++)
                c->values[j] = conjugate(times(c->values[j], fft->response[factor][j]));
            transform(c);
            for (ptrdiff_t j = 0; j < p; j++)
                fft->spare[p * q + k + j * s] =
                    times(times(conjugate(c->values[j]), chirp[j]), fft->roots[q * j]);
        }
}

/* Replace the values by the sums of x[t] exp(-2 pi i k t / n). */
static void transform(FFT *fft) {
    for (ptrdiff_t s = 1, factor = 0; s < fft->n; s *= fft->factors[factor++]) {
        ptrdiff_t p = fft->factors[factor];
        if (p == 4) /* a constant radix lets the compiler keep a butterfly in registers */
            pass(fft, 4, s);
        else if (p == 2)
            pass(fft, 2, s);
        else if (p == 3)
            pass(fft, 3, s);
        else if (p == 5)
            pass(fft, 5, s);
        else if (p <= LARGEST_DIRECT)
            pass(fft, p, s);
        else
            convolving_pass(fft, (int)factor, s);
        Complex *done = fft->spare;
        fft->spare = fft->values, fft->values = done;
    }
}

static void free_fft(FFT *fft) {
    if (!fft)
        return;
    for (int i = 0; i < MOST_FACTORS; i++)
        free_fft(fft->convolution[i]), free(fft->chirp[i]), free(fft->response[i]);
    free(fft->roots), free(fft->values), free(fft->spare), free(fft);
}

/* Return the least length from n on whose factors are 2, 3 and 5. */
static ptrdiff_t quick_length(ptrdiff_t n) {
    ptrdiff_t rest;
    for (;; n++) {
        for (rest = n; rest % 2 == 0 || rest % 3 == 0 || rest % 5 == 0;)
            rest /= rest % 2 == 0 ? 2 : rest % 3 == 0 ? 3 : 5;
        if (rest == 1)
            return n;
    }
}

static FFT *new_fft(ptrdiff_t n);

/* Set up the convolution for a large prime factor. Return 0 if memory runs out. */
static int plan_convolution(FFT *fft, int factor) {
    ptrdiff_t p = fft->factors[factor], m = quick_length(2 * p - 1);
    FFT *c = fft->convolution[factor] = new_fft(m);
    Root *chirp = fft->chirp[factor] = malloc((size_t)p * sizeof(Root));
    Root *response = fft->response[factor] = malloc((size_t)m * sizeof(Root));
    Root *roots = c && chirp && response ? roots_of_unity(2 * p) : NULL;
    if (!roots)
        return 0;
    clear((vec *)c->values, 2 * m);
    for (ptrdiff_t j = 0; j < p; j++) {
        chirp[j] = roots[(long long)j * j % (2 * p)];
        c->values[j].re[0] = chirp[j].re, c->values[j].im[0] = -chirp[j].im;
        c->values[(m - j) % m] = c->values[j];
    }
    transform(c);
    for (ptrdiff_t j = 0; j < m; j++)
        response[j] = (Root){c->values[j].re[0] / (real)m, c->values[j].im[0] / (real)m};
    free(roots);
    return 1;
}

/* Return a transform of length n, with room for one value more; or NULL. */
static FFT *new_fft(ptrdiff_t n) {
    FFT *fft = calloc(1, sizeof(FFT));
    if (!fft)
        return NULL;
    fft->n = n, fft->roots = roots_of_unity(n);
    fft->values = vectors(2 * n + 2), fft->spare = vectors(2 * n + 2);
    int fine = fft->roots && fft->values && fft->spare;
    for (ptrdiff_t factor = 0, p = 2; fine && n > 1; n /= fft->factors[factor++]) {
        while (n % p)
            p = p * p > n ? n : p + 1;
        fft->factors[factor] = n % 4 ? p : 4;
        fine = p <= LARGEST_DIRECT || plan_convolution(fft, (int)factor);
    }
    if (!fine)
        free_fft(fft);
    return fine ? fft : NULL;
}

#endif
