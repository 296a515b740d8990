/* Changing the order of things. */
#pragma once

#include <stddef.h>

/* For qsort: puts doubles in rising order, or structures whose first member is a double. */
static inline int by_first_number(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static inline void swap_bytes(void *first, void *second, size_t size)
{
    unsigned char *restrict a = first, *restrict b = second;
    for (size_t i = 0; i < size; i++) {
        const unsigned char kept = a[i];
        a[i] = b[i];
        b[i] = kept;
    }
}
