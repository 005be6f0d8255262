/* What the module and the primitives of one precision know of each other. */
#ifndef KERNEL_H
#define KERNEL_H

#include <stddef.h>

/* A matrix with a series in each row. Strides are in bytes. A complex value is two columns. */
typedef struct {
    char *data;
    ptrdiff_t count, length;
    ptrdiff_t row_stride, stride;
} Rows;

/* A primitive takes matrices and whole numbers. It returns an error's text, or NULL. */
typedef const char *(*Function)(const Rows *arrays, const ptrdiff_t *numbers);

typedef struct {
    const char *name;
    /* A letter for each array: r is read, w is written, and d is written and always double. */
    const char *arrays;
    int numbers;
    Function function;
} Primitive;

/* Each list ends with an entry that has no name. */
extern const Primitive single_primitives[], double_primitives[];
extern const char NO_MEMORY[];

#endif
