/* The list of primitives. Each has a twin of its name in core/_base/primitives/twins.py. */
#include "fourier.h"
#include "rows.h"
#include "sums.h"

const Primitive PRIMITIVES[] = {
    {"copy_rows", "rw", 0, copy_rows},
    {"remove_line", "wd", 1, remove_line},
    {"angle", "rw", 0, angle},
    {"real_fft", "rw", 1, real_fft},
    {"inverse_real_fft", "rw", 1, inverse_real_fft},
    {"complex_fft", "rw", 2, complex_fft},
    {"cosine_sums", "rw", 1, cosine_sums},
    {"power_sums", "rrrrwww", 4, power_sums},
    {"lagged_sums", "rrd", 1, lagged_sums},
    {"filtered_power", "rrrwd", 0, filtered_power},
    {NULL, NULL, 0, NULL},
};
