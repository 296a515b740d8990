#include "core/signal/matrix.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

#include "core/memory.h"
#include "core/random.h"

enum { LANCZOS_STEPS = 120 };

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

void matrix_add_gram(const Matrix *a, Matrix *sum)
{
    cblas_dsyrk(CblasRowMajor, CblasUpper, CblasTrans, (int)a->columns, (int)a->rows, 1, a->values,
                (int)a->columns, 1, sum->values, (int)sum->columns);
}

void matrix_mirror_upper(Matrix *a)
{
    for (size_t i = 0; i < a->rows; i++)
        for (size_t j = 0; j < i; j++)
            matrix_row(a, i)[j] = matrix_row(a, j)[i];
}

bool matrix_solve_positive(Matrix *a, Matrix *b)
{
    return !LAPACKE_dposv(LAPACK_ROW_MAJOR, 'L', (int)a->rows, (int)b->columns, a->values, (int)a->columns,
                          b->values, (int)b->columns);
}

/* A symmetric matrix is its own transpose, so asking for column-major order spares LAPACKE its copies. */
bool matrix_invert_upper(Matrix *a, double *log_determinant)
{
    const int size = (int)a->rows;
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', size, a->values, size))
        return false;
    double sum = 0;
    for (size_t i = 0; i < a->rows; i++)
        sum += 2 * log(matrix_row(a, i)[i]);
    if (log_determinant)
        *log_determinant = sum;
    return isfinite(sum) && !LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', size, a->values, size);
}

bool matrix_invert_upper_roughly(Matrix *a, double *log_determinant)
{
    const size_t size = a->rows;
    OWNED float *single = memory_resize(NULL, size * size, sizeof(float));
    for (size_t i = 0; i < size; i++)
        for (size_t j = i; j < size; j++)
            single[i * size + j] = (float)matrix_row(a, i)[j];
    if (LAPACKE_spotrf_work(LAPACK_COL_MAJOR, 'L', (int)size, single, (int)size))
        return false;
    *log_determinant = 0;
    for (size_t i = 0; i < size; i++)
        *log_determinant += 2 * log((double)single[i * size + i]);
    if (LAPACKE_spotri_work(LAPACK_COL_MAJOR, 'L', (int)size, single, (int)size))
        return false;
    for (size_t i = 0; i < size; i++)
        for (size_t j = i; j < size; j++)
            matrix_row(a, i)[j] = single[i * size + j];
    return true;
}

bool matrix_invert_positive(Matrix *a, double *log_determinant)
{
    if (!matrix_invert_upper(a, log_determinant))
        return false;
    matrix_mirror_upper(a);
    return true;
}

/* Lanczos's method reduces the block to a small tridiagonal matrix with the same extreme eigenvalues. */
double matrix_condition(const Matrix *a, size_t size)
{
    const int n = (int)size, most = n < LANCZOS_STEPS ? n : LANCZOS_STEPS;
    SCOPED(matrix_free) Matrix basis = matrix_new((size_t)most + 1, size);
    double diagonal[LANCZOS_STEPS], beside[LANCZOS_STEPS];
    Random random = {1};
    for (size_t i = 0; i < size; i++)
        basis.values[i] = random_normal(&random);
    int steps = 0;
    for (double length = cblas_dnrm2(n, basis.values, 1); steps < most; steps++) {
        double *current = matrix_row(&basis, (size_t)steps), *next = current + size;
        if (steps && length <= 1e-10 * fabs(diagonal[0]))
            break;
        cblas_dscal(n, 1 / length, current, 1);
        cblas_dsymv(CblasRowMajor, CblasLower, n, 1, a->values, (int)a->columns, current, 1, 0, next, 1);
        diagonal[steps] = cblas_ddot(n, current, 1, next, 1);
        for (size_t row = (size_t)steps + 1; row-- > 0;) {
            const double *earlier = matrix_row(&basis, row);
            cblas_daxpy(n, -cblas_ddot(n, earlier, 1, next, 1), earlier, 1, next, 1);
        }
        length = beside[steps] = cblas_dnrm2(n, next, 1);
    }
    if (!steps || LAPACKE_dsterf(steps, diagonal, beside) || diagonal[0] <= 1e-13 * diagonal[steps - 1])
        return INFINITY;
    return diagonal[steps - 1] / diagonal[0];
}

void matrix_set_threads(size_t threads)
{
    openblas_set_num_threads((int)threads);
}
