/* Both ears as one sphere. A site is a direction as the left ear sees it, so the right ear's is mirrored.
 * Site 2 i + ear belongs to direction i, as the responses of a set do. */
#pragma once

#include "core/hrir_set.h"
#include "core/number.h"

typedef struct {
    size_t count;
    Vector *vectors;
} Sites;

Sites sites_new(const Direction *directions, size_t count);
void sites_free(Sites *sites);

static inline size_t site_ear(size_t site)
{
    return site % EARS;
}

/* The same direction at the other ear. */
static inline size_t site_partner(size_t site)
{
    return site ^ 1;
}

static inline Vector mirrored(Vector vector)
{
    return (Vector){vector.x, -vector.y, vector.z};
}

static inline double chord(Vector a, Vector b)
{
    const double x = a.x - b.x, y = a.y - b.y, z = a.z - b.z;
    return sqrt(x * x + y * y + z * z);
}

/* The Matern correlation of order 3/2 (Rasmussen and Williams 2006, eq. 4.17). */
static inline double matern(double distance, double length)
{
    const double r = sqrt(3) * distance / length;
    return (1 + r) * exp(-r);
}

/* What cross-validation leaves out together: a site, its partner, and its twin, which is the other ear's site
 * of the mirrored direction. An unmeasured direction has no measured twin, so one left in would flatter. */
typedef struct {
    size_t count, members[3];
} HeldOut;

/* For `members[index]`, as indices into `members`, which are sites with these vectors. */
HeldOut held_out_with(const Vector *vectors, const size_t *members, size_t count, size_t index);

/* The indices of the `wanted` smallest values, smallest first. */
void smallest(const double *values, size_t count, size_t wanted, size_t *indices);

/* The centres of `wanted` compact groups of equally many vectors, for the caller to free. */
Vector *group_centres(const Vector *vectors, size_t count, size_t wanted);

/* The indices of `wanted` vectors, for the caller to free: the first `fixed`, and then each the furthest from
 * those before it. */
size_t *spread_subset(const Vector *vectors, size_t count, size_t fixed, size_t wanted);

/* Vectors sorted by the centre that is nearest to them. */
typedef struct {
    size_t *order;  /* indices of the vectors */
    size_t *starts; /* group g is order[starts[g]] up to order[starts[g + 1]] */
} Groups;

Groups groups_new(const Vector *vectors, size_t count, const Vector *centres, size_t centre_count);
void groups_free(Groups *groups);
