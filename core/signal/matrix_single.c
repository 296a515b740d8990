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
    } else if (a_rows <= 2 && b_rows && length) { /* the general product would first copy all of b */
        for (size_t i = 0; i < a_rows; i++)
            cblas_cgemv(CblasColMajor, CblasConjTrans, (int)length, (int)b_rows, &one, b, (int)length,
                        a + i * length, 1, &zero, product + i * b_rows, 1);
    } else if (a_rows && b_rows)
        cblas_cgemm(CblasRowMajor, CblasNoTrans, CblasConjTrans, (int)a_rows, (int)b_rows, (int)length, &one,
                    a, (int)length, b, (int)length, &zero, product, (int)b_rows);
}

void single_add_rows(const Single *rows, size_t count, size_t stride, const Single *factors, size_t length,
                     Single *sum)
{
    const Single one = 1;
    cblas_cgemv(CblasColMajor, CblasNoTrans, (int)length, (int)count, &one, rows, (int)stride, factors, 1,
                &one, sum, 1);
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

/* By columns, `a` is its own conjugate, which suits a row. */
float single_inverse_form(Single *a, size_t size, Single *row)
{
    if (!size || LAPACKE_cpotrf_work(LAPACK_COL_MAJOR, 'L', (int)size, a, (int)size))
        return 0;
    cblas_ctrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, (int)size, a, (int)size, row, 1);
    float sum = 0;
    for (size_t i = 0; i < size; i++)
        sum += single_power(row[i]);
    return sum;
}
