#include "process/gp/sites.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/order.h"
#include "core/sphere/vector.h"

#define TWIN_SHARE 0.2 /* of the distance to the nearest site of the same ear */

Sites sites_new(const Direction *directions, size_t count)
{
    Sites sites = {EARS * count, NEW(Vector, EARS * count)};
    for (size_t i = 0; i < count; i++) {
        sites.vectors[EARS * i] = direction_vector(directions[i]);
        sites.vectors[EARS * i + 1] = mirrored(sites.vectors[EARS * i]);
    }
    return sites;
}

void sites_free(Sites *sites)
{
    free(sites->vectors);
    *sites = (Sites){0};
}

HeldOut held_out_with(const Vector *vectors, const size_t *members, size_t count, size_t index)
{
    const size_t site = members[index];
    HeldOut out = {1, {index}};
    double nearest[EARS] = {INFINITY, INFINITY}; /* at its own ear, and at the other */
    size_t twin = index;
    for (size_t j = 0; j < count; j++) {
        const size_t other = site_ear(members[j] ^ site);
        const double distance = chord(vectors[members[j]], vectors[site]);
        if (members[j] == site_partner(site))
            out.members[out.count++] = j;
        else if (j != index && distance < nearest[other]) {
            nearest[other] = distance;
            twin = other ? j : twin;
        }
    }
    if (twin != index && nearest[1] < TWIN_SHARE * nearest[0])
        out.members[out.count++] = twin;
    return out;
}

void smallest(const double *values, size_t count, size_t wanted, size_t *indices)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (kept == wanted && !(values[i] < values[indices[kept - 1]]))
            continue;
        size_t place = kept < wanted ? kept++ : kept - 1;
        for (; place && values[i] < values[indices[place - 1]]; place--)
            indices[place] = indices[place - 1];
        indices[place] = i;
    }
}

typedef struct {
    double key;
    Vector vector;
} Keyed;

static Vector furthest(const Keyed *items, size_t count, Vector from)
{
    size_t best = 0;
    for (size_t i = 1; i < count; i++)
        if (vector_dot(items[i].vector, from) < vector_dot(items[best].vector, from))
            best = i;
    return items[best].vector;
}

/* Halves the items across their longest extent until there are `wanted` groups. */
static void split(Keyed *items, size_t count, size_t wanted, Vector *centres)
{
    if (wanted == 1) {
        Vector sum = {0};
        for (size_t i = 0; i < count; i++)
            sum = vector_mix(sum, 1, items[i].vector, 1);
        *centres = vector_dot(sum, sum) > 1e-12 ? vector_unit(sum) : items[0].vector;
        return;
    }
    const Vector end = furthest(items, count, items[0].vector);
    const Vector axis = vector_mix(end, 1, furthest(items, count, end), -1);
    const Vector tilted =
        vector_mix(axis, 1, (Vector){1e-3, 2e-3, 4e-3}, 1); /* regular grids have many ties */
    for (size_t i = 0; i < count; i++)
        items[i].key = vector_dot(items[i].vector, tilted);
    qsort(items, count, sizeof *items, by_first_number);
    const size_t half = wanted / 2, first = count * half / wanted;
    split(items, first, half, centres);
    split(items + first, count - first, wanted - half, centres + half);
}

Vector *group_centres(const Vector *vectors, size_t count, size_t wanted)
{
    OWNED Keyed *items = NEW(Keyed, count);
    Vector *centres = NEW(Vector, wanted);
    for (size_t i = 0; i < count; i++)
        items[i].vector = vectors[i];
    split(items, count, wanted, centres);
    return centres;
}

size_t *spread_subset(const Vector *vectors, size_t count, size_t fixed, size_t wanted)
{
    size_t *chosen = NEW(size_t, wanted);
    OWNED double *closeness = NEW(double, count); /* 1 + the cosine to the nearest chosen */
    for (size_t step = 1; step < wanted; step++) {
        const Vector last = vectors[chosen[step - 1]];
        closeness[chosen[step - 1]] = INFINITY;
        size_t best = 0;
        for (size_t i = 0; i < count; i++) {
            const double value = 1 + vector_dot(vectors[i], last);
            if (value > closeness[i])
                closeness[i] = value;
            if (closeness[i] < closeness[best])
                best = i;
        }
        chosen[step] = step < fixed ? step : best;
    }
    return chosen;
}

Groups groups_new(const Vector *vectors, size_t count, const Vector *centres, size_t centre_count)
{
    Groups groups = {NEW(size_t, count), NEW(size_t, centre_count + 1)};
    OWNED size_t *group = NEW(size_t, count);
    for (size_t i = 0; i < count; i++) {
        group[i] = vector_nearest(centres, centre_count, vectors[i]);
        groups.starts[group[i] + 1]++;
    }
    for (size_t g = 0; g < centre_count; g++)
        groups.starts[g + 1] += groups.starts[g];
    OWNED size_t *next = memory_copy(groups.starts, centre_count, sizeof *next);
    for (size_t i = 0; i < count; i++)
        groups.order[next[group[i]]++] = i;
    return groups;
}

void groups_free(Groups *groups)
{
    free(groups->order);
    free(groups->starts);
    *groups = (Groups){0};
}
