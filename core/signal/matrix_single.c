#include "core/signal/matrix_single.h"

#include <cblas.h>
#include <lapacke.h>

void single_transform(const float *a, size_t rows, size_t inner, const Single *b, size_t columns,
                      Single *product)
{
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)rows, 2 * (int)columns, (int)inner, 1, a,
                (int)inner, (const float *)b, 2 * (int)columns, 0, (float *)product, 2 * (int)columns);
}

void single_correlate(const Single *a, size_t a_rows, const Single *b, size_t b_rows, size_t length,
                      Single *product)
{
    const Single one = 1, zero = 0;
    if (b_rows == 1 && a_rows) { /* several times as fast as the general product */
        for (size_t i = 0; i < a_rows; i++)
            cblas_cdotc_sub((int)length, b, 1, a + i * length, 1, product + i);
    } else if (a_rows && b_rows)
        cblas_cgemm(CblasRowMajor, CblasNoTrans, CblasConjTrans, (int)a_rows, (int)b_rows, (int)length, &one,
                    a, (int)length, b, (int)length, &zero, product, (int)b_rows);
}

void single_add_outer(Single *matrix, float scale, const Single *a, size_t rows, const Single *b,
                      size_t columns)
{
    const Single factor = scale;
    cblas_cgerc(CblasRowMajor, (int)rows, (int)columns, &factor, a, 1, b, 1, matrix, (int)columns);
}

bool single_invert_positive(Single *a, size_t size)
{
    if (LAPACKE_cpotrf_work(LAPACK_COL_MAJOR, 'L', (int)size, a, (int)size) ||
        LAPACKE_cpotri_work(LAPACK_COL_MAJOR, 'L', (int)size, a, (int)size))
        return false;
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j < i; j++)
            a[i * size + j] = conjf(a[j * size + i]);
    return true;
}
