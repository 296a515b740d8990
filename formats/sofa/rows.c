#include "formats/sofa/rows.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"

#define SAME_DIRECTION_RAD 2e-5 /* about 0.001 degrees, well above the rounding of a float */
#define SHELL_GAP 1.02          /* the ratio of distances that parts two shells ... */
#define WIDE_SHELL_GAP 1.25     /* ... and that does so even where they share no direction */
#define DISTANCE_SLACK 0.05     /* the share by which --distance may miss */

typedef struct {
    double key;
    size_t row;
} Keyed;

static int by_key(const void *first, const void *second)
{
    const Keyed *a = first, *b = second;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : (a->row > b->row) - (a->row < b->row);
}

size_t *first_occurrences(const Direction *directions, size_t count)
{
    /* Sorted along an axis that no grid is aligned with, equal directions have few others between them. */
    const Vector axis = direction_vector((Direction){37.1234, 28.4321});
    OWNED Vector *vectors = direction_vectors(directions, count);
    OWNED Keyed *sorted = NEW(Keyed, count);
    size_t *first = NEW(size_t, count);
    for (size_t row = 0; row < count; row++) {
        sorted[row] = (Keyed){vector_dot(vectors[row], axis), row};
        first[row] = row;
    }
    qsort(sorted, count, sizeof *sorted, by_key);
    for (size_t i = 0; i < count; i++) {
        const size_t leader = sorted[i].row;
        if (first[leader] != leader)
            continue;
        for (size_t j = i + 1; j < count && sorted[j].key - sorted[i].key < SAME_DIRECTION_RAD; j++)
            if (vector_dot(vectors[leader], vectors[sorted[j].row]) > cos(SAME_DIRECTION_RAD))
                first[sorted[j].row] = leader;
    }
    /* Each group now points at its leader along the axis; it should point at its earliest row. */
    OWNED size_t *earliest = NEW(size_t, count);
    for (size_t row = count; row-- > 0;)
        earliest[first[row]] = row;
    for (size_t row = 0; row < count; row++)
        first[row] = earliest[first[row]];
    return first;
}

static bool shells_share_directions(const Shells *shells, const HrirSet *set)
{
    OWNED size_t *first = first_occurrences(set->directions, set->count);
    OWNED size_t *sizes = NEW(size_t, shells->count);
    size_t shared = 0, largest = 0;
    for (size_t row = 0; row < set->count; row++) {
        shared += shells->shell_of_row[row] != shells->shell_of_row[first[row]];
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
    qsort(sorted, set->count, sizeof *sorted, by_key);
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
    if (shells.count > 1 && !far_apart && !shells_share_directions(&shells, set)) {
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
        if (distance_m > 0 && !matches)
            WARN("%s was measured at %s only, so --distance %g has no effect on it", path, choices,
                 distance_m);
        return true;
    }
    if (distance_m <= 0)
        return REFUSE(error, "%s was measured at several distances (%s); choose one with --distance", path,
                      choices);
    if (!matches)
        return REFUSE(error, "%s has nothing at %g m; give --distance one of %s", path, distance_m, choices);
    OWNED size_t *rows = NEW(size_t, stored->set.count);
    size_t count = 0;
    for (size_t row = 0; row < stored->set.count; row++)
        if (shells.shell_of_row[row] == nearest)
            rows[count++] = row;
    keep_rows(stored, rows, count);
    return true;
}

void rows_drop_repeats(StoredSofa *stored, const char *path)
{
    const HrirSet *set = &stored->set;
    OWNED size_t *first = first_occurrences(set->directions, set->count);
    OWNED size_t *rows = NEW(size_t, set->count);
    size_t count = 0;
    for (size_t row = 0; row < set->count; row++)
        if (first[row] == row)
            rows[count++] = row;
    if (count == set->count)
        return;
    /* A repeated pole or a closing 360 is routine. Mostly repeats means that the rows differ in something
     * else. */
    notice(2 * count <= set->count ? NOTICE_WARNING : NOTICE_DETAIL,
           "%s: %zu of %zu measurements repeat a direction; the first of each is used", path,
           set->count - count, set->count);
    keep_rows(stored, rows, count);
}
