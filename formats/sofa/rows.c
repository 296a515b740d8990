#include "formats/sofa/rows.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/order.h"
#include "core/sphere/finder.h"

#define SHELL_GAP 1.02      /* the ratio of distances that parts two shells ... */
#define WIDE_SHELL_GAP 1.25 /* ... and that does so even where they share no direction */
#define DISTANCE_SLACK 0.05 /* the share by which --distance may miss */

typedef struct {
    double key;
    size_t row;
} Keyed;

static bool shells_share_directions(const Shells *shells, const HrirSet *set)
{
    SCOPED(finder_free) Finder finder = finder_new(set->directions, set->count);
    OWNED size_t *sizes = NEW(size_t, shells->count);
    size_t shared = 0, largest = 0;
    for (size_t row = 0; row < set->count; row++) {
        shared += shells->shell_of_row[row] != shells->shell_of_row[finder.first[row]];
        largest = max_size(largest, ++sizes[shells->shell_of_row[row]]);
    }
    return 4 * shared >= set->count - largest;
}

Shells shells_find(const StoredSofa *stored)
{
    const HrirSet *set = &stored->set;
    Shells shells = {0, NEW(double, set->count), NEW(size_t, set->count)};
    OWNED Keyed *sorted = NEW(Keyed, set->count);
    for (size_t row = 0; row < set->count; row++)
        sorted[row] = (Keyed){set->distances_m[row], row};
    qsort(sorted, set->count, sizeof *sorted, by_first_number);
    double widest_gap = 1;
    for (size_t i = 0, start = 0; i < set->count; i++) {
        const double gap = i + 1 < set->count ? sorted[i + 1].key / sorted[i].key : 1;
        widest_gap = fmax(widest_gap, gap);
        shells.shell_of_row[sorted[i].row] = shells.count;
        if (gap > SHELL_GAP || i + 1 == set->count) {
            shells.distances_m[shells.count++] = sorted[(start + i) / 2].key;
            start = i + 1;
        }
    }
    const bool far_apart = widest_gap > WIDE_SHELL_GAP && !stored_sofa_is_ours(stored);
    if (shells.count > 1 &&
        (stored->convention.room || (!far_apart && !shells_share_directions(&shells, set)))) {
        shells.count = 1;
        shells.distances_m[0] = sorted[set->count / 2].key;
        memset(shells.shell_of_row, 0, set->count * sizeof(size_t));
    }
    return shells;
}

char *shells_text(const Shells *shells)
{
    enum { LISTED = 16 };
    char *text = NULL;
    for (size_t i = 0; i + 1 < shells->count && i < LISTED; i++)
        string_append(&text, "%s%.4g", i ? ", " : "", shells->distances_m[i]);
    string_append(&text, "%s%.4g m",
                  shells->count > LISTED + 1 ? " ... "
                  : text                     ? " and "
                                             : "",
                  shells->distances_m[shells->count - 1]);
    return text;
}

void shells_free(Shells *shells)
{
    free(shells->distances_m);
    free(shells->shell_of_row);
    *shells = (Shells){0};
}

/* `rows` ascend, so the set closes up in place. */
static void keep_rows(StoredSofa *stored, const size_t *rows, size_t count)
{
    HrirSet *set = &stored->set;
    for (size_t i = 0; i < count; i++) {
        if (rows[i] == i)
            continue;
        set->directions[i] = set->directions[rows[i]];
        set->distances_m[i] = set->distances_m[rows[i]];
        if (set->expected_error_db)
            set->expected_error_db[i] = set->expected_error_db[rows[i]];
        memcpy(hrir(set, i, 0), hrir(set, rows[i], 0), EARS * set->taps * sizeof(double));
        memcpy(stored->delays_samples + EARS * i, stored->delays_samples + EARS * rows[i],
               EARS * sizeof(double));
    }
    set->count = count;
}

void rows_put_resting_first(StoredSofa *stored)
{
    HrirSet *set = &stored->set;
    const size_t row = stored->resting_row, count = stored->emitters;
    if (!row || count == 1)
        return;
    swap_bytes(set->directions, set->directions + row, count * sizeof(Direction));
    swap_bytes(set->distances_m, set->distances_m + row, count * sizeof(double));
    swap_bytes(set->samples, hrir(set, row, 0), count * EARS * set->taps * sizeof(double));
    swap_bytes(stored->delays_samples, stored->delays_samples + EARS * row, count * EARS * sizeof(double));
}

bool rows_keep_distance(StoredSofa *stored, const char *path, double distance_m, Error *error)
{
    SCOPED(shells_free) Shells shells = shells_find(stored);
    OWNED char *choices = shells_text(&shells);
    size_t nearest = 0;
    for (size_t i = 1; i < shells.count; i++)
        if (fabs(shells.distances_m[i] - distance_m) < fabs(shells.distances_m[nearest] - distance_m))
            nearest = i;
    const bool matches = fabs(shells.distances_m[nearest] - distance_m) <= DISTANCE_SLACK * distance_m;
    if (shells.count == 1) {
        if (distance_m > 0 && stored->distance_unknown)
            for (size_t row = 0; row < stored->set.count; row++)
                stored->set.distances_m[row] = distance_m;
        else if (distance_m > 0 && !matches)
            WARN("%s was measured at %s only, so {{option distance %g}} has no effect on it", path, choices,
                 distance_m);
        return true;
    }
    if (distance_m <= 0)
        return REFUSE(error, "%s was measured at several distances (%s); choose one with {{option distance}}",
                      path, choices);
    if (!matches)
        return REFUSE(error, "%s has nothing at %g m; give {{option distance}} one of %s", path, distance_m,
                      choices);
    OWNED size_t *rows = NEW(size_t, stored->set.count);
    size_t count = 0;
    for (size_t row = 0; row < stored->set.count; row++)
        if (shells.shell_of_row[row] == nearest)
            rows[count++] = row;
    keep_rows(stored, rows, count);
    string_list_add(&stored->changes, "kept the %zu directions at %g m", count, distance_m);
    return true;
}
