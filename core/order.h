/* For qsort. */
#pragma once

/* Puts doubles in rising order, or structures by their first member, which must be a double. */
static inline int by_first_number(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}
