#include "process/gp/population.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/parallel.h"

enum { MOST_NODES = 1000, OFFSET_NODES = 100, MOST_COLUMNS = LIMIT_PRIOR_BINS + CUES };

static bool same_grid(const PriorHead *a, const PriorHead *b)
{
    return a->count == b->count && !memcmp(a->directions, b->directions, a->count * sizeof *a->directions);
}

/* Takes the nodes from the grid that holds most of the prior's data. `models` gets a head of each grid. */
static void choose_nodes(Population *population, size_t *models)
{
    const PriorHead *heads = population->prior->heads;
    OWNED double *votes = NEW(double, population->prior->head_count);
    for (size_t h = 0; h < population->prior->head_count; h++) {
        size_t table = 0;
        while (table < population->table_count && !same_grid(&heads[models[table]], &heads[h]))
            table++;
        if (table == population->table_count)
            models[population->table_count++] = h;
        population->table_of_head[h] = table;
        votes[table] += (double)min_size(heads[h].count, MOST_NODES);
    }
    const PriorHead *model = &heads[models[peak_index(votes, population->table_count)]];
    OWNED Vector *vectors = direction_vectors(model->directions, model->count);
    population->nodes = min_size(model->count, MOST_NODES);
    OWNED size_t *subset = spread_subset(vectors, model->count, population->nodes);
    population->vectors = NEW(Vector, population->nodes);
    for (size_t i = 0; i < population->nodes; i++)
        population->vectors[i] = vectors[subset[i]]; /* so any first few of them are evenly spread */
    population->reach = stencil_reach(population->vectors, population->nodes);
}

typedef struct {
    Population *population;
    const size_t *models;
} TableJob;

static void make_table(void *context, size_t table)
{
    const TableJob *job = context;
    const Population *population = job->population;
    const PriorHead *head = &population->prior->heads[job->models[table]];
    OWNED Vector *grid = direction_vectors(head->directions, head->count);
    const double reach = stencil_reach(grid, head->count);
    Stencil *stencils = population->tables[table] = NEW(Stencil, population->nodes * EARS);
    for (size_t i = 0; i < population->nodes; i++) {
        stencils[EARS * i + EAR_LEFT] = stencil_at(grid, head->count, reach, population->vectors[i]);
        stencils[EARS * i + EAR_RIGHT] =
            stencil_at(grid, head->count, reach, mirrored(population->vectors[i]));
    }
}

/* One sample's deviation, in columns that are all levels or all cues. False where it has no data. */
static bool deviation(const Population *population, size_t node, size_t sample, size_t first, size_t count,
                      float *restrict row)
{
    const size_t h = sample / EARS, ear = site_ear(sample);
    const PriorHead *head = &population->prior->heads[h];
    const Stencil *stencil = &population->tables[population->table_of_head[h]][EARS * node + ear];
    if (stencil->coverage < 0.5f) {
        memset(row, 0, count * sizeof *row);
        return false;
    }
    const float *mean = population->mean + node * population->columns + first;
    const float *offset = population->offsets + h * population->columns + first;
    for (size_t k = 0; k < count; k++)
        row[k] = -mean[k] - offset[k];
    for (size_t i = 0; i < stencil->count && first < population->bins; i++) {
        const int16_t *levels =
            head->levels + (stencil->points[i] * EARS + ear) * population->prior->bins + 1 + first;
        const float weight = stencil->weights[i] * (float)PRIOR_LEVEL_STEP_DB;
        for (size_t k = 0; k < count; k++)
            row[k] += weight * levels[k];
    }
    for (size_t i = 0; i < stencil->count && first >= population->bins; i++) {
        double cues[CUES];
        cues_at_ear(&head->cues[stencil->points[i]], ear, cues);
        for (size_t k = 0; k < count; k++)
            row[k] += stencil->weights[i] * (float)cues[first - population->bins + k];
    }
    return true;
}

/* Adds a sample's deviation in all columns to `sum`, and returns how many it added. */
static size_t accumulate(const Population *population, size_t node, size_t sample, float *restrict sum)
{
    float row[MOST_COLUMNS];
    if (!deviation(population, node, sample, 0, population->bins, row))
        return 0;
    deviation(population, node, sample, population->bins, CUES, row + population->bins);
    for (size_t k = 0; k < population->columns; k++)
        sum[k] += row[k];
    return 1;
}

static void update_mean(void *context, size_t node)
{
    const Population *population = context;
    float sum[MOST_COLUMNS] = {0};
    size_t count = 0;
    for (size_t sample = 0; sample < population->samples; sample++)
        count += accumulate(population, node, sample, sum);
    for (size_t k = 0; k < population->columns && count; k++)
        population->mean[node * population->columns + k] += sum[k] / (float)count;
}

static void update_offset(void *context, size_t head)
{
    const Population *population = context;
    float sum[MOST_COLUMNS] = {0};
    size_t count = 0;
    for (size_t site = 0; site < EARS * min_size(population->nodes, OFFSET_NODES); site++)
        count += accumulate(population, site / EARS, EARS * head + site_ear(site), sum);
    for (size_t k = 0; k <= population->bins + CUE_ONSET_S && count; k++)
        population->offsets[head * population->columns + k] += sum[k] / (float)count;
}

double colouration_db(const float *levels_db, size_t bins, double *gain_db)
{
    double sum = 0, squares = 0;
    for (size_t k = 0; k < bins; k++) {
        sum += levels_db[k];
        squares += (double)levels_db[k] * levels_db[k];
    }
    *gain_db = sum / (double)bins;
    return sqrt(fmax(squares / (double)bins - *gain_db * *gain_db, 0));
}

Population population_new(const Prior *prior, double top_hz)
{
    const size_t bins = (size_t)clamp(top_hz / prior->bin_hz, 1, (double)prior->bins - 1);
    Population population = {prior, .samples = EARS * prior->head_count, .bins = bins, .columns = bins + CUES,
                             .table_of_head = NEW(size_t, prior->head_count)};
    OWNED size_t *models = NEW(size_t, prior->head_count);
    choose_nodes(&population, models);
    population.tables = NEW(Stencil *, population.table_count);
    parallel_for("Reading the prior", population.table_count, make_table, &(TableJob){&population, models});
    population.mean = NEW(float, population.nodes * population.columns);
    population.offsets = NEW(float, prior->head_count * population.columns);
    const size_t rounds = population.table_count > 1 ? 3 : 1; /* they interact where heads have gaps */
    for (size_t round = 0; round < rounds; round++) {
        parallel_for(NULL, min_size(population.nodes, OFFSET_NODES), update_mean, &population);
        parallel_for(NULL, prior->head_count, update_offset, &population);
    }
    parallel_for(NULL, population.nodes, update_mean, &population);
    for (size_t h = 0; h < prior->head_count; h++) {
        double gain_db;
        population.spread_db =
            fmax(population.spread_db,
                 colouration_db(population.offsets + h * population.columns, bins, &gain_db));
    }
    return population;
}

void population_keep_colouration(Population *population)
{
    for (size_t h = 0; h < population->prior->head_count; h++) {
        float *offsets = population->offsets + h * population->columns;
        double gain_db;
        colouration_db(offsets, population->bins, &gain_db);
        for (size_t k = 0; k < population->bins; k++)
            offsets[k] = (float)gain_db;
    }
}

void population_deviations(const Population *population, size_t node, size_t first, size_t count, float *rows)
{
    for (size_t sample = 0; sample < population->samples; sample++)
        deviation(population, node, sample, first, count, rows + sample * count);
}

Stencil population_stencil(const Population *population, Vector site)
{
    return stencil_at(population->vectors, population->nodes, population->reach, site);
}

void population_deviations_at(const Population *population, const Stencil *stencil, size_t first,
                              size_t count, float *rows)
{
    float row[MOST_COLUMNS];
    memset(rows, 0, population->samples * count * sizeof *rows);
    for (size_t i = 0; i < stencil->count; i++)
        for (size_t sample = 0; sample < population->samples; sample++) {
            deviation(population, stencil->points[i], sample, first, count, row);
            for (size_t k = 0; k < count; k++)
                rows[sample * count + k] += stencil->weights[i] * row[k];
        }
}

void population_mean_at(const Population *population, const Stencil *stencil, double *mean)
{
    memset(mean, 0, population->columns * sizeof *mean);
    for (size_t i = 0; i < stencil->count; i++)
        for (size_t k = 0; k < population->columns; k++)
            mean[k] += stencil->weights[i] * population->mean[stencil->points[i] * population->columns + k];
}

void population_free(Population *population)
{
    for (size_t i = 0; i < population->table_count; i++)
        free(population->tables[i]);
    free(population->tables);
    free(population->table_of_head);
    free(population->vectors);
    free(population->mean);
    free(population->offsets);
    *population = (Population){0};
}
