/* The primitives in single precision. */
#define REAL float
#define REAL_BYTES 4
#define INTEGER int
#define PRIMITIVES single_primitives
#include "primitives.h"
