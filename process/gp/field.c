#include "process/gp/field.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/parallel.h"
#include "process/gp/cells.h"

enum { ONE_PATCH_SITES = 110, ROUGHNESSES = 6 };

#define PATCH_SITES 56
#define OWN_SITES 24
#define USUAL_ROUGHNESS 1.0 /* an index into the table, towards which a few sites lean */
#define USUAL_PULL 0.12
#define EVIDENCE_WEIGHT 0.3 /* sites are not as independent as the model has them */
#define LEAST_FINE                                                                                           \
    0.8 /* for variances: the two ears of a mannequin agree, and so look smoother than they are */
#define LEAST_NOISE 0.08
#define POOLED_FRAMES 0.5
#define POOLED_ORDERS 0.8

static const Roughness roughnesses[ROUGHNESSES] = {{0, 1e-4},  {0.05, 0.002}, {0.2, 0.02},
                                                   {0.6, 0.1}, {2, 0.6},      {3, 6}};

typedef struct {
    const Sites *sites;
    const Matrix *values;
    Cells cells;
    size_t counted;
    Matrix spectra; /* the complex cells of each site */
    Groups groups;
    Field *field;
} Fit;

/* One patch under one roughness. */
typedef struct {
    Matrix precision, solved; /* solved = precision x data */
    double *amplitudes;       /* for each cell, the most likely */
    double *shares;           /* for each cell, of this roughness among all */
} Trial;

static void analyse_site(void *context, size_t site)
{
    const Fit *fit = context;
    OWNED double *centred = NEW(double, fit->cells.length);
    for (size_t i = 0; i < fit->cells.length; i++)
        centred[i] = matrix_row(fit->values, site)[i] - fit->field->mean[i];
    cells_analyse(&fit->cells, centred, (Complex *)matrix_row(&fit->spectra, site));
}

static void choose_members(const Fit *fit, size_t index, FieldPatch *patch)
{
    const size_t sites = fit->sites->count, first = fit->groups.starts[index];
    OWNED double *distances = NEW(double, sites);
    for (size_t i = 0; i < sites; i++)
        distances[i] = chord(fit->sites->vectors[i], fit->field->centres[index]);
    patch->own = fit->groups.starts[index + 1] - first;
    for (size_t i = 0; i < patch->own; i++)
        distances[fit->groups.order[first + i]] = -1;
    patch->count = fit->field->patch_count == 1 ? sites : max_size(PATCH_SITES, patch->own);
    patch->members = NEW(size_t, patch->count);
    smallest(distances, sites, patch->count, patch->members);
    patch->points = NEW(KernelPoint, patch->count);
    for (size_t i = 0; i < patch->count; i++)
        patch->points[i] = kernel_point(&fit->field->kernel, fit->sites, patch->members[i]);
}

/* `parts` holds the upper triangle of the members' broad covariances, above that of the fine ones. */
static Matrix precision_at(const Kernel *kernel, const FieldPatch *patch, const Matrix *parts,
                           Roughness roughness, double *log_determinant)
{
    const size_t count = patch->count;
    Matrix precision = matrix_new(count, count);
    for (size_t i = 0; i < count * count; i++)
        precision.values[i] = parts->values[i] + roughness.fine * parts->values[count * count + i];
    for (size_t i = 0; i < count; i++)
        matrix_row(&precision, i)[i] += roughness.noise * kernel_noise(kernel, &patch->points[i]);
    matrix_invert_positive(&precision, log_determinant); /* a kernel with noise is positive definite */
    return precision;
}

/* Leaves the logarithm of each cell's restricted marginal likelihood, at its best amplitude, in `shares`
 * (Rasmussen and Williams 2006, eq. 5.8). */
static Trial try_roughness(const Fit *fit, const FieldPatch *patch, const Matrix *parts, const Matrix *data,
                           size_t index)
{
    const size_t cells = data->columns / 2, orders = fit->cells.orders, frames = fit->cells.frames;
    double log_determinant = 0, total = 0;
    Trial trial = {precision_at(&fit->field->kernel, patch, parts, roughnesses[index], &log_determinant),
                   .amplitudes = NEW(double, cells), .shares = NEW(double, cells)};
    trial.solved = matrix_product(&trial.precision, AS_IS, data, AS_IS);
    for (size_t i = 0; i < patch->count * patch->count; i++)
        total += trial.precision.values[i];
    const double freedom = (double)patch->count - 1;
    for (size_t i = 0; i < patch->count; i++) {
        const double *y = matrix_row(data, i), *alpha = matrix_row(&trial.solved, i);
        for (size_t c = 0; c < cells; c++)
            trial.amplitudes[c] += (y[2 * c] * alpha[2 * c] + y[2 * c + 1] * alpha[2 * c + 1]) / freedom;
    }
    const double cost = (log_determinant + log(total)) / freedom;
    const double lean = USUAL_PULL * pow((double)index - USUAL_ROUGHNESS, 2);
    for (size_t c = 0; c < cells; c++)
        trial.shares[c] =
            -EVIDENCE_WEIGHT * (double)patch->count * (log(fmax(trial.amplitudes[c], 1e-200)) + cost) - lean;
    for (size_t frame = 0; frame < frames && orders > 1; frame++)
        smooth_gaussian(trial.shares + frame * orders, orders, 1, POOLED_ORDERS);
    for (size_t order = 0; order < orders && orders > 1; order++)
        smooth_gaussian(trial.shares + order, frames, orders, POOLED_FRAMES);
    return trial;
}

/* Turns the likelihoods into shares, and sums up the roughness of the patch. */
static void weigh_trials(const Fit *fit, Trial *trials, FieldPatch *patch)
{
    for (size_t c = 0; c < fit->cells.frames * fit->cells.orders; c++) {
        double best = -INFINITY, total = 0;
        for (size_t r = 0; r < ROUGHNESSES; r++)
            best = fmax(best, trials[r].shares[c]);
        for (size_t r = 0; r < ROUGHNESSES; r++)
            total += trials[r].shares[c] = exp(trials[r].shares[c] - best);
        const bool counts = cells_position(&fit->cells, c / fit->cells.orders, fit->cells.window * 3 / 4) <
                            (ptrdiff_t)fit->counted;
        for (size_t r = 0; r < ROUGHNESSES; r++) {
            trials[r].shares[c] /= total;
            const double amplitude =
                (counts ? trials[r].shares[c] * fmax(trials[r].amplitudes[c], 0) : 0) + 1e-30;
            patch->amplitude += amplitude;
            patch->roughness.fine += amplitude * roughnesses[r].fine;
            patch->roughness.noise += amplitude * roughnesses[r].noise;
        }
    }
    patch->roughness.fine = fmax(patch->roughness.fine / patch->amplitude, LEAST_FINE);
    patch->roughness.noise = fmax(patch->roughness.noise / patch->amplitude, LEAST_NOISE);
}

/* The first row of the inverse of the precision's block for the members left out: times the solved data, it
 * gives the miss, and its first entry is the variance (Rasmussen and Williams 2006, eq. 5.12). */
static void hold_out(const Matrix *precision, const HeldOut *out, double *row)
{
    double block[COUNT_OF(out->members) * COUNT_OF(out->members)];
    for (size_t i = 0; i < out->count; i++) {
        row[i] = i == 0;
        for (size_t j = 0; j < out->count; j++)
            block[i * out->count + j] = matrix_row(precision, out->members[i])[out->members[j]];
    }
    matrix_solve_positive(&(Matrix){out->count, out->count, block}, &(Matrix){out->count, 1, row});
}

static void cross_validate(const Fit *fit, const Trial *trials, const FieldPatch *patch, size_t member)
{
    const size_t cells = fit->cells.frames * fit->cells.orders, site = patch->members[member];
    const HeldOut out = held_out_with(fit->sites->vectors, patch->members, patch->count, member);
    double row[COUNT_OF(out.members)] = {0};
    OWNED Complex *miss = NEW(Complex, cells);
    for (size_t r = 0; r < ROUGHNESSES; r++) {
        hold_out(&trials[r].precision, &out, row);
        for (size_t i = 0; i < out.count; i++) {
            const Complex *solved = (const Complex *)matrix_row(&trials[r].solved, out.members[i]);
            for (size_t c = 0; c < cells; c++)
                miss[c] += trials[r].shares[c] * row[i] * solved[c];
        }
    }
    double *predicted = matrix_row(&fit->field->held_out, site);
    cells_synthesise(&fit->cells, miss, predicted);
    for (size_t k = 0; k < fit->cells.length; k++)
        predicted[k] = matrix_row(fit->values, site)[k] - predicted[k];
    hold_out(&patch->precision, &out, row);
    fit->field->held_out_variance[site] = patch->amplitude * row[0];
}

static void mix_weights(const Fit *fit, const Trial *trials, FieldPatch *patch)
{
    const size_t cells = fit->cells.frames * fit->cells.orders;
    OWNED Complex *broad = NEW(Complex, 2 * cells);
    Complex *fine = broad + cells;
    patch->weights = matrix_new(2 * patch->count, fit->cells.length);
    for (size_t i = 0; i < patch->count; i++) {
        memset(broad, 0, 2 * cells * sizeof *broad);
        for (size_t r = 0; r < ROUGHNESSES; r++) {
            const Complex *alpha = (const Complex *)matrix_row(&trials[r].solved, i);
            for (size_t c = 0; c < cells; c++) {
                broad[c] += trials[r].shares[c] * alpha[c];
                fine[c] += trials[r].shares[c] * roughnesses[r].fine * alpha[c];
            }
        }
        cells_synthesise(&fit->cells, broad, matrix_row(&patch->weights, i));
        cells_synthesise(&fit->cells, fine, matrix_row(&patch->weights, patch->count + i));
    }
}

static void fit_patch(void *context, size_t index)
{
    const Fit *fit = context;
    const Kernel *kernel = &fit->field->kernel;
    FieldPatch *patch = &fit->field->patches[index];
    choose_members(fit, index, patch);
    const size_t count = patch->count;
    SCOPED(matrix_free) Matrix data = matrix_new(count, fit->spectra.columns);
    SCOPED(matrix_free) Matrix parts = matrix_new(2 * count, count);
    for (size_t i = 0; i < count; i++) {
        memcpy(matrix_row(&data, i), matrix_row(&fit->spectra, patch->members[i]),
               data.columns * sizeof(double));
        for (size_t j = i; j < count; j++)
            kernel_parts(kernel, &patch->points[i], &patch->points[j], &matrix_row(&parts, i)[j],
                         &matrix_row(&parts, count + i)[j]);
    }
    Trial trials[ROUGHNESSES];
    for (size_t r = 0; r < ROUGHNESSES; r++)
        trials[r] = try_roughness(fit, patch, &parts, &data, r);
    weigh_trials(fit, trials, patch);
    patch->precision = precision_at(kernel, patch, &parts, patch->roughness, NULL);
    mix_weights(fit, trials, patch);
    for (size_t i = 0; i < patch->own; i++)
        cross_validate(fit, trials, patch, i);
    for (size_t r = 0; r < ROUGHNESSES; r++) {
        matrix_free(&trials[r].precision);
        matrix_free(&trials[r].solved);
        free(trials[r].amplitudes);
        free(trials[r].shares);
    }
}

Field field_fit(const Sites *sites, const Matrix *values, Kernel kernel, size_t window, size_t counted)
{
    const size_t patches = sites->count <= ONE_PATCH_SITES ? 1 : sites->count / (size_t)OWN_SITES;
    Field field = {kernel,
                   patches,
                   group_centres(sites->vectors, sites->count, patches),
                   NEW(FieldPatch, patches),
                       NEW(double, values->columns), matrix_new(sites->count, values->columns),
                           NEW(double, sites->count)};
    for (size_t i = 0; i < sites->count; i++)
        for (size_t k = 0; k < values->columns; k++)
            field.mean[k] += matrix_row(values, i)[k] / (double)sites->count;
    Fit fit = {sites, values, cells_new(values->columns, window), counted, .field = &field};
    fit.spectra = matrix_new(sites->count, 2 * fit.cells.frames * fit.cells.orders);
    fit.groups = groups_new(sites->vectors, sites->count, field.centres, patches);
    parallel_for(NULL, sites->count, analyse_site, &fit);
    parallel_for("Fitting", patches, fit_patch, &fit);
    groups_free(&fit.groups);
    matrix_free(&fit.spectra);
    cells_free(&fit.cells);
    return field;
}

void field_free(Field *field)
{
    for (size_t i = 0; i < field->patch_count; i++) {
        free(field->patches[i].members);
        free(field->patches[i].points);
        matrix_free(&field->patches[i].weights);
        matrix_free(&field->patches[i].precision);
    }
    free(field->patches);
    free(field->centres);
    free(field->mean);
    matrix_free(&field->held_out);
    free(field->held_out_variance);
    *field = (Field){0};
}
