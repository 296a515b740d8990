/* Gaussian-process regression of a signal over the sites, from the subject's own data alone.
 * Each cell of the signal weighs a few roughnesses by their marginal likelihood. Many sites are split into
 * overlapping patches, so the cost grows in step with their number. */
#pragma once

#include "core/signal/matrix.h"
#include "process/gp/kernel.h"

typedef struct {
    size_t count, own; /* of the members; the first `own` lie nearer to this patch than to any other */
    size_t *members;
    KernelPoint *points;
    Matrix weights;      /* of the broad part of the kernel for each member, then of the fine part */
    Matrix precision;    /* the inverse covariance of the members, at the roughness below */
    Roughness roughness; /* on average over the cells */
    double amplitude;    /* turns the kernel into a variance */
} FieldPatch;

typedef struct {
    Kernel kernel;
    size_t patch_count;
    Vector *centres;
    FieldPatch *patches;
    double *mean;
    Matrix held_out;           /* each site as predicted without its direction, in either ear */
    double *held_out_variance; /* of that prediction, up to a common factor */
} Field;

/* `values` has a row for each site. `window` is that of process/gp/cells.h. Variances describe the first
 * `counted` columns. */
Field field_fit(const Sites *sites, const Matrix *values, Kernel kernel, size_t window, size_t counted);

/* Fills a row of `values` for each target, and its variance unless that is NULL. */
void field_predict(const Field *field, const Sites *targets, Matrix *values, double *variances);

void field_free(Field *field);
