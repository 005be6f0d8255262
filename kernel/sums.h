/* The sums of products from which spectra, covariances and wavelet power are estimated. */
#include "fourier.h"

#define RUN 64          /* the terms that are summed before their sum joins the total */
#define LAGS_AT_ONCE 12 /* as many as stay in registers */

static const char BAD_SHAPE[] = "the shapes of the arrays do not fit each other";

/* Return the transform of a segment under one of the `windows`, less the `removed` shapes. */
static Complex *windowed(RealFFT r, const vec *x, Rows windows, ptrdiff_t window, Rows removed) {
    vec *v = samples(r);
    ptrdiff_t n = windows.length;
    for (ptrdiff_t k = 0; k < removed.count; k++, x = v) {
        vec share = {0};
        for (ptrdiff_t start = 0; start < n; start += RUN) {
            vec sum = {0};
            for (ptrdiff_t t = start; t < least(start + RUN, n); t++)
                sum += x[t] * *at(removed, k, t);
            share += sum;
        }
        for (ptrdiff_t t = 0; t < n; t++)
            v[t] = x[t] - share * *at(removed, k, t);
    }
    for (ptrdiff_t t = 0; t < n; t++)
        v[t] = x[t] * *at(windows, window, t);
    clear(v + n, r.n - n);
    return forward(r);
}

/* The sums of |X|^2, |Y|^2 and X conj(Y) over segments and windows. Without y, of the first. */
static const char *power_sums(const Rows *arrays, const ptrdiff_t *numbers) {
    Rows x = arrays[0], y = arrays[1], windows = arrays[2], removed = arrays[3];
    const Rows *out = arrays + 4;
    ptrdiff_t length = numbers[0], hop = numbers[1], segments = numbers[2], pair = numbers[3];
    ptrdiff_t size = length / 2 + 1, n = windows.length;
    if (n < 1 || length < n || length > LONGEST || hop < 1 || segments < 1 || x.length < n ||
        (x.length - n) / hop < segments - 1 || y.count != x.count || y.length != x.length ||
        removed.length != n)
        return BAD_SHAPE;
    for (int i = 0; i < (pair ? 3 : 1); i++)
        if (out[i].count != x.count || out[i].length != (i == 2 ? 2 * size : size))
            return BAD_SHAPE;
    RealFFT rx = new_real_fft(length), ry = pair ? new_real_fft(length) : (RealFFT){0, NULL, NULL};
    ptrdiff_t kept = pair ? 4 * size : size;
    vec *a = vectors(2 * x.length + kept);
    const char *error = a && rx.fft && (ry.fft || !pair) ? NULL : NO_MEMORY;
    for (ptrdiff_t row = 0; !error && row < x.count; row += LANES) {
        vec *b = a + x.length, *xx = b + x.length;
        load(x, row, a, x.length);
        if (pair)
            load(y, row, b, x.length);
        clear(xx, kept);
        for (ptrdiff_t term = 0; term < segments * windows.count; term++) {
            ptrdiff_t start = term / windows.count * hop, window = term % windows.count;
            Complex *X = windowed(rx, a + start, windows, window, removed);
            for (ptrdiff_t k = 0; k < size; k++)
                xx[k] += X[k].re * X[k].re + X[k].im * X[k].im;
            if (!pair)
                continue;
            Complex *Y = windowed(ry, b + start, windows, window, removed);
            vec *yy = xx + size, *xy = yy + size;
            for (ptrdiff_t k = 0; k < size; k++) {
                yy[k] += Y[k].re * Y[k].re + Y[k].im * Y[k].im;
                xy[2 * k] += X[k].re * Y[k].re + X[k].im * Y[k].im;
                xy[2 * k + 1] += X[k].im * Y[k].re - X[k].re * Y[k].im;
            }
        }
        for (int i = 0; i < (pair ? 3 : 1); i++)
            store(xx + i * size, out[i], row);
    }
    free_real_fft(rx), free_real_fft(ry), free(a);
    return error;
}

/* The sums of x[t] y[t + k], for k from a first lag on. */
static const char *lagged_sums(const Rows *arrays, const ptrdiff_t *numbers) {
    Rows x = arrays[0], y = arrays[1], out = arrays[2];
    ptrdiff_t n = x.length, first = numbers[0];
    if (y.count != x.count || out.count != x.count || y.length != n || n > LONGEST ||
        first < -LONGEST || first > LONGEST || out.length > LONGEST)
        return BAD_SHAPE;
    ptrdiff_t before = first < 0 ? -first : 0;
    ptrdiff_t padded = n + first + before + out.length + LAGS_AT_ONCE;
    vec *room = vectors(n + before + padded);
    if (!room)
        return NO_MEMORY;
    int same = x.data == y.data && x.row_stride == y.row_stride && x.stride == y.stride;
    vec *b = room + n + before, *a = same ? b : room;
    clear(room + n, before);
    for (ptrdiff_t row = 0; row < x.count; row += LANES) {
        load(y, row, b, padded);
        if (!same)
            load(x, row, a, n);
        for (ptrdiff_t lag = 0; lag < out.length; lag += LAGS_AT_ONCE) {
            wide totals[LAGS_AT_ONCE] = {{0}};
            for (ptrdiff_t start = 0; start < n; start += 2 * RUN) {
                vec sums[LAGS_AT_ONCE] = {{0}};
                for (ptrdiff_t t = start; t < least(start + 2 * RUN, n); t++) UNROLLED
                    for (int k = 0; k < LAGS_AT_ONCE; k++)
                        sums[k] += a[t] * b[t + first + lag + k];
                UNROLLED for (int k = 0; k < LAGS_AT_ONCE; k++)
                    totals[k] += WIDE(sums[k]);
            }
            for (int i = 0; i < least(LANES, x.count - row); i++)
                for (int k = 0; k < least(LAGS_AT_ONCE, out.length - lag); k++)
                    *double_at(out, row + i, lag + k) = totals[k][i];
        }
    }
    free(room);
    return NULL;
}

/* |W|^2, where W is the sum of X[k] filter[k] exp(2 pi i k t / n) at the n points of `weights`.
 * Give its first values, and its sum with those weights. */
static const char *filtered_power(const Rows *arrays, const ptrdiff_t *numbers) {
    Rows x = arrays[0], filter = arrays[1], weights = arrays[2], out = arrays[3], sums = arrays[4];
    ptrdiff_t n = weights.length;
    (void)numbers;
    if (n < 1 || n > LONGEST || filter.count != 1 || weights.count != 1 || filter.length > n ||
        x.length != 2 * filter.length || out.count != x.count || out.length > n ||
        sums.count != x.count || sums.length != 1)
        return BAD_SHAPE;
    FFT *fft = new_fft(n);
    if (!fft)
        return NO_MEMORY;
    for (ptrdiff_t row = 0; row < x.count; row += LANES) {
        load(x, row, (vec *)fft->values, 2 * n);
        for (ptrdiff_t k = 0; k < filter.length; k++)
            fft->values[k] = scaled(conjugate(fft->values[k]), *at(filter, 0, k));
        transform(fft);
        vec *power = (vec *)fft->spare;
        wide total = {0};
        for (ptrdiff_t start = 0; start < n; start += RUN) {
            vec sum = {0};
            for (ptrdiff_t t = start; t < least(start + RUN, n); t++) {
                Complex w = fft->values[t];
                power[t] = w.re * w.re + w.im * w.im;
                sum += power[t] * *at(weights, 0, t);
            }
            total += WIDE(sum);
        }
        store(power, out, row);
        for (int i = 0; i < least(LANES, x.count - row); i++)
            *double_at(sums, row + i, 0) = total[i];
    }
    free_fft(fft);
    return NULL;
}
