/* Dense linear algebra (OpenBLAS and LAPACKE) on row-major doubles.
 * An array of Complex is a real matrix of twice the columns, so real weights apply to spectra directly. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t rows, columns;
    double *values;
} Matrix;

typedef enum { AS_IS, TRANSPOSED } Orientation;

Matrix matrix_new(size_t rows, size_t columns); /* zeros */
Matrix matrix_copy(const Matrix *matrix);
void matrix_free(Matrix *matrix);

static inline double *matrix_row(const Matrix *matrix, size_t row)
{
    return matrix->values + row * matrix->columns;
}

void matrix_multiply(const Matrix *a, Orientation a_as, const Matrix *b, Orientation b_as, Matrix *product);
Matrix matrix_product(const Matrix *a, Orientation a_as, const Matrix *b, Orientation b_as);

/* Replaces `b` by the solution of a x = b, and spoils `a`. False unless `a` is positive definite. */
bool matrix_solve_positive(Matrix *a, Matrix *b);

void matrix_set_threads(size_t threads);
