#include "process/gp/prior_inputs.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/parallel.h"

enum {
    MOST_DIRECTIONS = 300,
    SOFT_STEPS_PER_DB = 8,
    SOFT_RANGE_DB = 40,
    SOFT_STEPS = 2 * SOFT_RANGE_DB * SOFT_STEPS_PER_DB
};

#define NOTCH_FLOOR_DB 16.0  /* how deep a notch is below this says little about the directions around it */
#define FEW_DIRECTIONS 12    /* from here on, the subject's own directions give its colouration */
#define OTHER_LAB_SPREAD 1.2 /* times that of the heads */

typedef struct {
    const Population *population;
    const Bands *bands;
    PriorInputs *inputs;
    Matrix deviations; /* the subject's, for each site */
    float lift[SOFT_STEPS + 1];
} Job;

static void choose_sites(const Population *population, const HrirSet *measured, PriorInputs *inputs)
{
    SCOPED(sites_free) Sites sites = sites_new(measured->directions, measured->count);
    OWNED Vector *vectors = direction_vectors(measured->directions, measured->count);
    const size_t tried = min_size(measured->count, MOST_DIRECTIONS);
    OWNED size_t *subset = spread_subset(vectors, measured->count, 0, tried);
    inputs->sites = NEW(size_t, EARS * tried);
    inputs->vectors = NEW(Vector, EARS * tried);
    inputs->stencils = NEW(Stencil, EARS * tried);
    for (size_t i = 0; i < tried; i++) {
        bool covered = true;
        for (size_t ear = 0, at = inputs->count; ear < EARS; ear++, at++) {
            inputs->sites[at] = EARS * subset[i] + ear;
            inputs->vectors[at] = sites.vectors[inputs->sites[at]];
            inputs->stencils[at] = population_stencil(population, inputs->vectors[at]);
            covered = covered && inputs->stencils[at].coverage > 0.8f;
        }
        inputs->count += covered ? EARS : 0;
    }
}

static Matrix subject_deviations(const Population *population, const PriorInputs *inputs,
                                 const HrirSet *measured, const Matrix *cues)
{
    OWNED size_t *rows = NEW(size_t, inputs->count / EARS);
    for (size_t i = 0; i < inputs->count / EARS; i++)
        rows[i] = inputs->sites[EARS * i] / EARS;
    SCOPED(hrir_set_free) HrirSet used = hrir_set_subset(measured, rows, inputs->count / EARS);
    SCOPED(matrix_free) Matrix levels = levels_at(&used, population->prior->bin_hz, population->bins + 1);
    Matrix deviations = matrix_new(inputs->count, population->columns);
    for (size_t i = 0; i < inputs->count; i++) {
        double *row = matrix_row(&deviations, i);
        population_mean_at(population, &inputs->stencils[i], row);
        for (size_t k = 0; k < population->columns; k++)
            row[k] = (k < population->bins ? matrix_row(&levels, i)[k + 1]
                                           : matrix_row(cues, inputs->sites[i])[k - population->bins]) -
                     row[k];
    }
    return deviations;
}

/* Of the levels and the onset. The interaural cues of the two ears cancel. */
static float *mean_deviation(const Population *population, const Matrix *deviations)
{
    float *mean = NEW(float, population->columns);
    for (size_t i = 0; i < deviations->rows; i++)
        for (size_t k = 0; k <= population->bins + CUE_ONSET_S; k++)
            mean[k] += (float)(matrix_row(deviations, i)[k] / (double)deviations->rows);
    return mean;
}

float *subject_colouration(const Population *population, const HrirSet *measured, const Matrix *cues)
{
    SCOPED(prior_inputs_free) PriorInputs inputs = {0};
    choose_sites(population, measured, &inputs);
    if (inputs.count < EARS * FEW_DIRECTIONS)
        return NULL;
    SCOPED(matrix_free) Matrix deviations = subject_deviations(population, &inputs, measured, cues);
    return mean_deviation(population, &deviations);
}

/* A subject whose colouration lies outside that of all the heads comes from another rig. */
static void take_out_offset(Population *population, PriorInputs *inputs, Matrix *deviations)
{
    const size_t bins = population->bins;
    OWNED float *mean = mean_deviation(population, deviations);
    const double chance_db = 4 / sqrt((double)inputs->count); /* what a few directions add to a colouration */
    double gain_db;
    inputs->other_lab =
        colouration_db(mean, bins, &gain_db) > OTHER_LAB_SPREAD * hypot(population->spread_db, chance_db);
    inputs->coloured = inputs->other_lab || inputs->count >= EARS * FEW_DIRECTIONS;
    const bool same_gain = fabs(gain_db) < OTHER_LAB_SPREAD * hypot(population->gain_spread_db, chance_db);
    if (!inputs->coloured)
        population_keep_colouration(population, same_gain);
    for (size_t k = 0; k < population->columns; k++) {
        inputs->offset[k] = k >= bins || inputs->coloured ? mean[k] : same_gain ? 0 : gain_db;
        for (size_t i = 0; i < inputs->count; i++)
            matrix_row(deviations, i)[k] -= inputs->offset[k];
    }
}

/* Adds the power of the notch floor. */
static void soften(const Job *job, float *deviations_db, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        const float level_db = deviations_db[k] > -SOFT_RANGE_DB ? deviations_db[k] : -SOFT_RANGE_DB;
        const float step = (level_db + SOFT_RANGE_DB) * SOFT_STEPS_PER_DB + 0.5f;
        deviations_db[k] = level_db + job->lift[step < SOFT_STEPS ? (int)step : SOFT_STEPS];
    }
}

static void compare(const Job *job, size_t band, size_t site)
{
    const PriorInputs *inputs = job->inputs;
    const size_t samples = job->population->samples, frames = job->bands->cells.frames;
    float *restrict here = inputs->unlikeness + (band * inputs->count + site) * samples;
    float *restrict overall = inputs->unlikeness + (frames * inputs->count + site) * samples;
    float total = 1e-20f;
    for (size_t order = 0; order < job->bands->bands[band].orders; order++) {
        const size_t row = prior_inputs_row(inputs, job->bands, band, order) + site;
        for (size_t p = 0; p < samples; p++)
            here[p] += single_power(inputs->samples[row * samples + p] - inputs->values[row]);
    }
    for (size_t p = 0; p < samples; p++)
        total += here[p];
    for (size_t p = 0; p < samples; p++) {
        here[p] *= (float)samples / total;
        overall[p] += here[p] / (float)frames;
    }
}

static void analyse_site(void *context, size_t site)
{
    const Job *job = context;
    const PriorInputs *inputs = job->inputs;
    const size_t samples = job->population->samples;
    for (size_t b = 0; b < job->bands->count; b++) {
        const Band *band = &job->bands->bands[b];
        const size_t row = prior_inputs_row(inputs, job->bands, b, 0) + site;
        OWNED float *columns = NEW(float, (samples + 1) * band->count);
        float *own = columns + samples * band->count;
        population_deviations_at(job->population, &inputs->stencils[site], band->first, band->count, columns);
        for (size_t k = 0; k < band->count; k++)
            own[k] = (float)matrix_row(&job->deviations, site)[band->first + k];
        if (!band->cues)
            soften(job, columns, (samples + 1) * band->count);
        band_analyse(band, columns, samples, inputs->samples + row * samples, inputs->count * samples);
        band_analyse(band, own, 1, inputs->values + row, inputs->count);
        if (!band->cues)
            compare(job, b, site);
    }
}

PriorInputs prior_inputs_new(Population *population, const Bands *bands, const HrirSet *measured,
                             const Matrix *cues)
{
    PriorInputs inputs = {.offset = NEW(double, population->columns)};
    choose_sites(population, measured, &inputs);
    if (!inputs.count)
        return inputs;
    Job job = {population, bands, &inputs, subject_deviations(population, &inputs, measured, cues)};
    take_out_offset(population, &inputs, &job.deviations);
    for (size_t i = 0; i <= SOFT_STEPS; i++)
        job.lift[i] = (float)power_to_db(
            1 + pow(10, (SOFT_RANGE_DB - (double)i / SOFT_STEPS_PER_DB - NOTCH_FLOOR_DB) / 10));
    const size_t rows = prior_inputs_row(&inputs, bands, bands->count - 1, CUES);
    inputs.samples = NEW(Single, rows * population->samples);
    inputs.values = NEW(Single, rows);
    inputs.unlikeness = NEW(float, bands->count * inputs.count * population->samples);
    parallel_for("Comparing with the prior", inputs.count, analyse_site, &job);
    matrix_free(&job.deviations);
    return inputs;
}

void prior_inputs_free(PriorInputs *inputs)
{
    free(inputs->sites);
    free(inputs->vectors);
    free(inputs->stencils);
    free(inputs->offset);
    free(inputs->samples);
    free(inputs->values);
    free(inputs->unlikeness);
    *inputs = (PriorInputs){0};
}
