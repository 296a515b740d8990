/* Lebedev's rules: orbits of the cube's symmetries, with weights that integrate harmonics up to a degree.
 * The table says roughly where the orbits lie (Lebedev and Laikov 1999). Their exact places and their weights
 * come from solving the equations that define them. */
#include "core/limits.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/signal/least_squares.h"
#include "core/sphere/grids/generator.h"
#include "core/sphere/harmonics.h"
#include "core/strings.h"

/* The kinds of orbit, by one of their points: (1, 0, 0), (a, a, 0), (a, a, a), (a, a, c), (a, b, 0), (a, b,
 * c). */
enum { FACE, EDGE, CORNER, DIAGONAL, FLAT, GENERAL, KINDS };
enum { MOST_ORBITS = 20, MOST_PLACES = 24, SYMMETRIES = 48 };

static const size_t orbit_points[KINDS] = {6, 12, 8, 24, 24, 48}, orbit_places[KINDS] = {0, 0, 0, 1, 1, 2};

typedef struct {
    size_t points;
    int degree;
    size_t orbits[KINDS];
    double places[MOST_PLACES]; /* a of each orbit in turn, and b too of a general one */
} Rule;

// clang-format off
static const Rule rules[] = {
    {6, 3, {1}},
    {14, 5, {1, 0, 1}},
    {26, 7, {1, 1, 1}},
    {38, 9, {1, 0, 1, 0, 1}, {.460}},
    {50, 11, {1, 1, 1, 1}, {.302}},
    {74, 13, {1, 1, 1, 1, 1}, {.480, .321}},
    {86, 15, {1, 0, 1, 2, 1}, {.370, .694, .374}},
    {110, 17, {1, 0, 1, 3, 1}, {.185, .690, .396, .478}},
    {146, 19, {1, 1, 1, 3, 0, 1}, {.676, .417, .157, .140, .449}},
    {170, 21, {1, 1, 1, 3, 1, 1}, {.255, .674, .432, .261, .499, .145}},
    {194, 23, {1, 1, 1, 4, 1, 1}, {.671, .289, .445, .130, .346, .159, .836}},
    {230, 25, {1, 0, 1, 5, 2, 1}, {.449, .252, .698, .659, .040, .582, .355, .227, .486}},
    {266, 27, {1, 1, 1, 5, 1, 2}, {.704, .101, .465, .328, .662, .851, .323, .115, .231, .524}},
    {302, 29, {1, 0, 1, 6, 2, 2}, {.352, .657, .473, .096, .222, .701, .264, .572, .251, .800, .123, .413}},
    {350, 31, {1, 0, 1, 6, 2, 3}, {.7069, .479, .193, .693, .361, .650, .193, .380, .290, .793, .097, .828,
                                   .183, .907}},
    {434, 35, {1, 1, 1, 7, 2, 4}, {.691, .177, .491, .646, .286, .076, .393, .882, .978, .205, .869, .591,
                                   .800, .555, .772, .937, .334}},
    {590, 41, {1, 0, 1, 9, 3, 6}, {.704, .681, .637, .504, .422, .332, .238, .146, .061, .612, .396, .172,
                                   .561, .352, .474, .263, .598, .182, .379, .172, .278, .082, .503, .090}},
};
// clang-format on

typedef struct {
    double point[3];
    double weight; /* of the whole orbit */
    size_t points;
} Orbit;

static double remaining(double a, double b)
{
    return sqrt(fabs(1 - a * a - b * b));
}

/* The unknowns are the places, then the weight of each orbit. Returns the number of orbits. */
static size_t read_orbits(const Rule *rule, const double *x, Orbit orbits[MOST_ORBITS])
{
    const double *weights = x + MOST_PLACES, third = sqrt(1.0 / 3);
    size_t count = 0;
    for (size_t kind = 0; kind < KINDS; kind++)
        for (size_t i = 0; i < rule->orbits[kind]; i++, count++, x += orbit_places[kind]) {
            const double a = x[0], b = x[1];
            const double points[KINDS][3] = {{1, 0, 0},
                                             {M_SQRT1_2, M_SQRT1_2, 0},
                                             {third, third, third},
                                             {a, a, remaining(a, a)},
                                             {a, remaining(a, 0), 0},
                                             {a, b, remaining(a, b)}};
            orbits[count] = (Orbit){
                {points[kind][0], points[kind][1], points[kind][2]}, weights[count], orbit_points[kind]};
        }
    return count;
}

/* Symmetry cancels all harmonics but the cosines of even order whose degree 4 divides. */
static size_t uncancelled(int degree, size_t *indices)
{
    size_t count = 0;
    for (int n = 0; n <= degree; n += 2)
        for (int m = 0; m <= n; m += 4, count++)
            if (indices)
                indices[count] = harmonic_count(n - 1) + (size_t)(n + m);
    return count;
}

/* Those harmonics take only three values on an orbit: one for each axis that can be the vertical. */
static void residuals(void *context, const double *x, double *sums)
{
    const Rule *rule = context;
    Orbit orbits[MOST_ORBITS];
    const size_t count = 3 * read_orbits(rule, x, orbits), equations = uncancelled(rule->degree, NULL);
    OWNED Direction *directions = NEW(Direction, count);
    OWNED size_t *indices = NEW(size_t, equations);
    uncancelled(rule->degree, indices);
    for (size_t i = 0; i < count; i++) {
        const double *p = orbits[i / 3].point;
        directions[i] = vector_direction((Vector){p[i % 3], p[(i + 1) % 3], p[(i + 2) % 3]});
    }
    SCOPED(matrix_free) Matrix basis = harmonics_at(rule->degree, directions, count);
    for (size_t j = 0; j < equations; j++) {
        sums[j] = j ? 0 : -1;
        for (size_t i = 0; i < count; i++)
            sums[j] += orbits[i / 3].weight / 3 * matrix_row(&basis, i)[indices[j]];
    }
}

static void add_orbit(const Orbit *orbit, Grid *grid)
{
    static const size_t axes[6][3] = {{0, 1, 2}, {1, 0, 2}, {1, 2, 0}, {0, 2, 1}, {2, 0, 1}, {2, 1, 0}};
    Vector seen[SYMMETRIES];
    size_t count = 0;
    for (size_t i = 0; i < SYMMETRIES; i++) {
        const double *p = orbit->point;
        const size_t *axis = axes[i / 8];
        const Vector v = {i & 1 ? -p[axis[0]] : p[axis[0]], i & 2 ? -p[axis[1]] : p[axis[1]],
                          i & 4 ? -p[axis[2]] : p[axis[2]]};
        if (count == orbit->points ||
            (count && vector_dot(v, seen[vector_nearest(seen, count, v)]) > 1 - 1e-12))
            continue;
        seen[count++] = v;
        grid->directions[grid->count] = vector_direction(v);
        grid->weights[grid->count++] = orbit->weight / (double)orbit->points;
    }
}

static bool solve(const Rule *rule, Grid *grid, Error *error)
{
    double x[MOST_PLACES + MOST_ORBITS] = {0};
    Orbit orbits[MOST_ORBITS];
    const size_t count = read_orbits(rule, x, orbits);
    for (size_t i = 0; i < MOST_PLACES; i++)
        x[i] = rule->places[i];
    for (size_t i = 0; i < count; i++)
        x[MOST_PLACES + i] = (double)orbits[i].points / (double)rule->points;
    const Equations equations = {uncancelled(rule->degree, NULL), COUNT_OF(x), (void *)rule, residuals};
    if (!equations_solve(&equations, x))
        return FAIL(error, "the equations of lebedev:%zu were not solved; use another grid", rule->points);
    read_orbits(rule, x, orbits);
    *grid = (Grid){0, NEW(Direction, rule->points), NEW(double, rule->points)};
    for (size_t i = 0; i < count; i++)
        add_orbit(&orbits[i], grid);
    return true;
}

static bool make(double points, Grid *grid, Error *error)
{
    OWNED char *sizes = NULL;
    for (size_t i = 0; i < COUNT_OF(rules); i++) {
        if ((double)rules[i].points == points)
            return solve(&rules[i], grid, error);
        string_append(&sizes, "%s%zu", i ? ", " : "", rules[i].points);
    }
    return REFUSE(error, "there is no Lebedev grid of %g points here; choose from %s", points, sizes);
}

const GridGenerator generator_lebedev = {"lebedev", "POINTS", 1, LIMIT_DIRECTIONS, true, make};
