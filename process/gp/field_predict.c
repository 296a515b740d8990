#include <string.h>

#include "core/memory.h"
#include "core/parallel.h"
#include "process/gp/field.h"

enum { BLOCK = 96 };

#define OVERLAP 0.3 /* a patch has a say where its centre is at most this much further than the nearest */

typedef struct {
    const Field *field;
    const Sites *targets;
    const size_t *order; /* neighbours together, so that a block meets few patches */
    Matrix *values;
    double *variances;
} Prediction;

/* Shares that sum to 1 and change smoothly, so that patches leave no seams. */
static void patch_shares(const Field *field, Vector target, double *shares)
{
    double nearest = INFINITY, total = 0;
    for (size_t p = 0; p < field->patch_count; p++) {
        shares[p] = chord(target, field->centres[p]) + 1e-9;
        nearest = shares[p] < nearest ? shares[p] : nearest;
    }
    for (size_t p = 0; p < field->patch_count; p++) {
        const double say = 1 - (shares[p] / nearest - 1) / OVERLAP;
        total += shares[p] = say > 0 ? say * say : 0;
    }
    for (size_t p = 0; p < field->patch_count; p++)
        shares[p] /= total;
}

/* Rasmussen and Williams 2006, eq. 2.26, with the noise of a new measurement. */
static void add_variances(const Prediction *job, const FieldPatch *patch, const Matrix *parts,
                          const size_t *sites, const double *shares)
{
    const Kernel *kernel = &job->field->kernel;
    SCOPED(matrix_free) Matrix covariances = matrix_new(parts->rows, patch->count);
    for (size_t i = 0; i < parts->rows; i++)
        for (size_t j = 0; j < patch->count; j++)
            matrix_row(&covariances, i)[j] =
                matrix_row(parts, i)[j] + patch->roughness.fine * matrix_row(parts, i)[patch->count + j];
    SCOPED(matrix_free) Matrix solved = matrix_product(&covariances, AS_IS, &patch->precision, AS_IS);
    for (size_t i = 0; i < parts->rows; i++) {
        const KernelPoint point = kernel_point(kernel, job->targets, sites[i]);
        double variance, fine;
        kernel_parts(kernel, &point, &point, &variance, &fine);
        variance += patch->roughness.fine * fine + patch->roughness.noise * kernel_noise(kernel, &point);
        for (size_t j = 0; j < patch->count; j++)
            variance -= matrix_row(&covariances, i)[j] * matrix_row(&solved, i)[j];
        job->variances[sites[i]] += shares[i] * patch->amplitude * fmax(variance, 0);
    }
}

static void add_patch(const Prediction *job, const FieldPatch *patch, const size_t *sites,
                      const double *shares, size_t count)
{
    const Kernel *kernel = &job->field->kernel;
    SCOPED(matrix_free) Matrix parts = matrix_new(count, 2 * patch->count);
    for (size_t i = 0; i < count; i++) {
        const KernelPoint point = kernel_point(kernel, job->targets, sites[i]);
        double *row = matrix_row(&parts, i);
        for (size_t j = 0; j < patch->count; j++)
            kernel_parts(kernel, &point, &patch->points[j], &row[j], &row[patch->count + j]);
    }
    SCOPED(matrix_free) Matrix predicted = matrix_product(&parts, AS_IS, &patch->weights, AS_IS);
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < predicted.columns; k++)
            matrix_row(job->values, sites[i])[k] += shares[i] * matrix_row(&predicted, i)[k];
    if (job->variances)
        add_variances(job, patch, &parts, sites, shares);
}

static void predict_block(void *context, size_t block)
{
    const Prediction *job = context;
    const Field *field = job->field;
    const size_t *order = job->order + block * BLOCK;
    const size_t count = min_size(BLOCK, job->targets->count - block * BLOCK);
    SCOPED(matrix_free) Matrix all_shares = matrix_new(count, field->patch_count);
    for (size_t i = 0; i < count; i++) {
        patch_shares(field, job->targets->vectors[order[i]], matrix_row(&all_shares, i));
        memcpy(matrix_row(job->values, order[i]), field->mean, job->values->columns * sizeof(double));
        if (job->variances)
            job->variances[order[i]] = 0;
    }
    for (size_t p = 0; p < field->patch_count; p++) {
        size_t sites[BLOCK] = {0}, used = 0;
        double shares[BLOCK] = {0};
        for (size_t i = 0; i < count; i++) {
            sites[used] = order[i];
            shares[used] = matrix_row(&all_shares, i)[p];
            used += shares[used] > 0;
        }
        if (used)
            add_patch(job, &field->patches[p], sites, shares, used);
    }
}

void field_predict(const Field *field, const Sites *targets, Matrix *values, double *variances)
{
    SCOPED(groups_free)
    Groups groups = groups_new(targets->vectors, targets->count, field->centres, field->patch_count);
    Prediction job = {field, targets, groups.order, values, variances};
    parallel_for("Predicting", (targets->count + BLOCK - 1) / BLOCK, predict_block, &job);
}
