/* The primitives in double precision. */
#define REAL double
#define REAL_BYTES 8
#define INTEGER long long
#define PRIMITIVES double_primitives
#include "primitives.h"
