#include "core/signal/matrix.h"

#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>

#include "core/memory.h"

Matrix matrix_new(size_t rows, size_t columns)
{
    return (Matrix){rows, columns, NEW(double, rows * columns)};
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

bool matrix_solve_positive(Matrix *a, Matrix *b)
{
    return !LAPACKE_dposv(LAPACK_ROW_MAJOR, 'L', (int)a->rows, (int)b->columns, a->values, (int)a->columns,
                          b->values, (int)b->columns);
}

void matrix_set_threads(size_t threads)
{
    openblas_set_num_threads((int)threads);
}
