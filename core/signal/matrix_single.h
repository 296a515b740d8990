/* Dense linear algebra in single precision, for work where speed counts for more than digits. Row-major. */
#pragma once

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

typedef float complex Single;

static inline float single_power(Single value)
{
    return crealf(value) * crealf(value) + cimagf(value) * cimagf(value);
}

/* a conj(b), without the checks for infinities that keep a compiler from vectorising the operator. */
static inline Single single_times_conjugate(Single a, Single b)
{
    return (crealf(a) * crealf(b) + cimagf(a) * cimagf(b)) +
           (cimagf(a) * crealf(b) - crealf(a) * cimagf(b)) * I;
}

/* product[rows][columns] = a[rows][inner] b[inner][columns], for a real `a`. */
void single_transform(const float *a, size_t rows, size_t inner, const Single *b, size_t columns,
                      Single *product);

/* product[i][j] = the sum over k of a[i][k] conj(b[j][k]). */
void single_correlate(const Single *a, size_t a_rows, const Single *b, size_t b_rows, size_t length,
                      Single *product);

/* sum[j] += the sum over k of factors[k] rows[k * stride + j] */
void single_add_rows(const Single *rows, size_t count, size_t stride, const Single *factors, size_t length,
                     Single *sum);

/* Replaces a Hermitian matrix by its inverse. False unless it is positive definite. */
bool single_invert_positive(Single *a, size_t size);

/* row a^-1 conj(row), or 0 unless the Hermitian `a` is positive definite. Destroys both. */
float single_inverse_form(Single *a, size_t size, Single *row);
