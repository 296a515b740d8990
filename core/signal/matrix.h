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
Matrix matrix_identity(size_t size);
Matrix matrix_copy(const Matrix *matrix);
void matrix_free(Matrix *matrix);

static inline double *matrix_row(const Matrix *matrix, size_t row)
{
    return matrix->values + row * matrix->columns;
}

/* Some rows of a matrix, in its own memory. */
static inline Matrix matrix_rows(const Matrix *matrix, size_t first, size_t count)
{
    return (Matrix){count, matrix->columns, matrix_row(matrix, first)};
}

void matrix_multiply(const Matrix *a, Orientation a_as, const Matrix *b, Orientation b_as, Matrix *product);
Matrix matrix_product(const Matrix *a, Orientation a_as, const Matrix *b, Orientation b_as);

/* sum += transposed(a) b */
void matrix_add_inner_product(const Matrix *a, const Matrix *b, Matrix *sum);

/* sum += transposed(a) a, in the upper triangle alone. matrix_mirror_upper() then completes it. */
void matrix_add_gram(const Matrix *a, Matrix *sum);
void matrix_mirror_upper(Matrix *a);

/* Replaces `b` by the solution of a x = b, and spoils `a`. False unless `a` is positive definite. */
bool matrix_solve_positive(Matrix *a, Matrix *b);

/* Replaces `a` by its inverse. False unless it is positive definite. `log_determinant` may be NULL. */
bool matrix_invert_positive(Matrix *a, double *log_determinant);
bool matrix_invert_upper(Matrix *a, double *log_determinant); /* reads and writes only the upper triangle */
bool matrix_invert_upper_roughly(Matrix *a, double *log_determinant); /* the same in single precision */

/* The largest over the smallest eigenvalue of the leading `size` rows and columns of a symmetric matrix.
 * Past about 1000, it is a lower bound for a block of over 120 rows. */
double matrix_condition(const Matrix *a, size_t size);

void matrix_set_threads(size_t threads);
