#include "process/select.h"

#include "core/memory.h"
#include "core/signal/cues.h"
#include "core/signal/phase.h"
#include "core/sphere/finder.h"
#include "core/sphere/grids/generator.h"
#include "core/sphere/vector.h"

HrirSet select_nearest(const HrirSet *set, const Grid *grid)
{
    OWNED size_t *rows = nearest_rows(set->directions, set->count, grid->directions, grid->count);
    OWNED bool *taken = NEW(bool, set->count);
    size_t count = 0;
    for (size_t i = 0; i < grid->count; i++)
        if (!taken[rows[i]]) {
            taken[rows[i]] = true;
            rows[count++] = rows[i];
        }
    return hrir_set_subset(set, rows, count);
}

HrirSet select_at_most(const HrirSet *set, size_t count)
{
    if (set->count <= count)
        return hrir_set_subset(set, NULL, set->count);
    SCOPED(grid_free) Grid even = grid_spiral(count);
    return select_nearest(set, &even);
}

size_t select_around(const Vector *vectors, size_t count, Vector centre, size_t per_sector, size_t *rows)
{
    struct {
        double closeness; /* 2 more than the cosine, so that 0 is a free place */
        size_t row;
    } best[SECTORS][MOST_PER_SECTOR] = {0};
    Vector east, north;
    vector_tangents(centre, &east, &north);
    for (size_t row = 0; row < count; row++) {
        const double x = vector_dot(vectors[row], east), y = vector_dot(vectors[row], north);
        const double closeness = 2 + vector_dot(vectors[row], centre);
        const int sector = 4 * (x > 0) + 2 * (y > 0) + (fabs(x) > fabs(y));
        size_t place = per_sector;
        for (; place && closeness > best[sector][place - 1].closeness; place--)
            if (place < per_sector)
                best[sector][place] = best[sector][place - 1];
        if (place < per_sector) {
            best[sector][place].closeness = closeness;
            best[sector][place].row = row;
        }
    }
    size_t found = 0;
    for (size_t sector = 0; sector < SECTORS; sector++)
        for (size_t i = 0; i < per_sector && best[sector][i].closeness > 0; i++)
            rows[found++] = best[sector][i].row;
    return found;
}

/* Averaging two takes that arrive a few samples apart would cut notches into the result. */
static void add_repeat(const HrirSet *set, size_t first, size_t repeat, double share, double *mean)
{
    for (size_t ear = 0; ear < EARS; ear++) {
        OWNED double *moved = memory_copy(hrir(set, repeat, ear), set->taps, sizeof(double));
        signal_delay(moved, set->taps,
                     cue_onset(hrir(set, first, ear), set->taps, set->rate_hz) -
                         cue_onset(moved, set->taps, set->rate_hz));
        for (size_t n = 0; n < set->taps; n++)
            mean[ear * set->taps + n] += share * (moved[n] - mean[ear * set->taps + n]);
    }
}

HrirSet merge_repeats(const HrirSet *set)
{
    SCOPED(finder_free) Finder finder = finder_new(set->directions, set->count);
    OWNED size_t *rows = NEW(size_t, finder.distinct);
    OWNED size_t *merged_row = NEW(size_t, set->count);
    OWNED double *repeats = NEW(double, set->count);
    for (size_t i = 0, count = 0; i < set->count; i++)
        if (finder.first[i] == i) {
            merged_row[i] = count;
            rows[count++] = i;
        }
    HrirSet merged = hrir_set_subset(set, rows, finder.distinct);
    for (size_t i = 0; i < set->count; i++) {
        const size_t first = finder.first[i];
        if (first != i)
            add_repeat(set, first, i, 1 / (++repeats[first] + 1), hrir(&merged, merged_row[first], 0));
    }
    return merged;
}
