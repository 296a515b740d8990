#include "core/signal/matrix.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"

Matrix matrix_new(size_t rows, size_t columns)
{
    return (Matrix){rows, columns, NEW(double, rows * columns)};
}

Matrix matrix_identity(size_t size)
{
    Matrix identity = matrix_new(size, size);
    for (size_t i = 0; i < size; i++)
        matrix_row(&identity, i)[i] = 1;
    return identity;
}

Matrix matrix_copy(const Matrix *matrix)
{
    return (Matrix){matrix->rows, matrix->columns,
                    memory_copy(matrix->values, matrix->rows * matrix->columns, sizeof(double))};
}

void matrix_free(Matrix *matrix)
{
    free(matrix->values);
    *matrix = (Matrix){0};
}

void matrix_multiply(const Matrix *a, Orientation a_as, const Matrix *b, Orientation b_as, Matrix *product)
{
    const size_t inner = a_as == AS_IS ? a->columns : a->rows;
    if (!inner || !product->rows || !product->columns)
        return;
    cblas_dgemm(CblasRowMajor, a_as == AS_IS ? CblasNoTrans : CblasTrans,
                b_as == AS_IS ? CblasNoTrans : CblasTrans, (int)product->rows, (int)product->columns,
                (int)inner, 1, a->values, (int)a->columns, b->values, (int)b->columns, 0, product->values,
                (int)product->columns);
}

Matrix matrix_product(const Matrix *a, Orientation a_as, const Matrix *b, Orientation b_as)
{
    Matrix product = matrix_new(a_as == AS_IS ? a->rows : a->columns, b_as == AS_IS ? b->columns : b->rows);
    matrix_multiply(a, a_as, b, b_as, &product);
    return product;
}

void matrix_add_inner_product(const Matrix *a, const Matrix *b, Matrix *sum)
{
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, (int)sum->rows, (int)sum->columns, (int)a->rows, 1,
                a->values, (int)a->columns, b->values, (int)b->columns, 1, sum->values, (int)sum->columns);
}

bool matrix_solve_positive(Matrix *a, Matrix *b)
{
    return !LAPACKE_dposv(LAPACK_ROW_MAJOR, 'L', (int)a->rows, (int)b->columns, a->values, (int)a->columns,
                          b->values, (int)b->columns);
}

/* A symmetric matrix is its own transpose, so asking for column-major order spares LAPACKE its copies. */
bool matrix_invert_positive(Matrix *a, double *log_determinant)
{
    const int size = (int)a->rows;
    if (LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', size, a->values, size))
        return false;
    double sum = 0;
    for (size_t i = 0; i < a->rows; i++)
        sum += 2 * log(matrix_row(a, i)[i]);
    if (log_determinant)
        *log_determinant = sum;
    if (LAPACKE_dpotri(LAPACK_COL_MAJOR, 'L', size, a->values, size))
        return false;
    for (size_t i = 0; i < a->rows; i++)
        for (size_t j = 0; j < i; j++)
            matrix_row(a, i)[j] = matrix_row(a, j)[i];
    return true;
}

double matrix_condition(const Matrix *a, size_t size)
{
    SCOPED(matrix_free) Matrix block = matrix_new(size, size);
    OWNED double *rising = NEW(double, size);
    for (size_t i = 0; i < size; i++)
        memcpy(matrix_row(&block, i), matrix_row(a, i), size * sizeof(double));
    if (LAPACKE_dsyev(LAPACK_COL_MAJOR, 'N', 'L', (int)size, block.values, (int)size, rising) ||
        rising[0] <= 1e-13 * rising[size - 1])
        return INFINITY;
    return rising[size - 1] / rising[0];
}

void matrix_set_threads(size_t threads)
{
    openblas_set_num_threads((int)threads);
}
