/* The areas of the Voronoi cells. Each cell starts as a disc, and each corner that is nearer to another
 * direction is cut off. */
#include "core/sphere/area.h"

#include <stdbool.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/sphere/finder.h"
#include "core/sphere/vector.h"

enum { DISC_CORNERS = 12, MAX_CORNERS = 400, SAMPLED_CELLS = 201 };

#define WIDEST_CELL_RAD 1.5
#define GAP_RATIO 2.5 /* a cell that reaches this much further than most do borders on a gap */

typedef struct {
    Vector point;
    bool settled; /* known to lie in the cell */
} Corner;

typedef struct {
    size_t count;
    Corner corners[MAX_CORNERS];
} Cell;

/* Keeps the side that `normal` points to. */
static void cut(Cell *cell, Vector normal)
{
    Corner kept[MAX_CORNERS];
    size_t count = 0;
    for (size_t i = 0; i < cell->count && count + 2 <= MAX_CORNERS; i++) {
        const Corner from = cell->corners[i], to = cell->corners[(i + 1) % cell->count];
        const double a = vector_dot(from.point, normal), b = vector_dot(to.point, normal);
        if (a >= 0)
            kept[count++] = from;
        if ((a >= 0) != (b >= 0))
            kept[count++] = (Corner){vector_unit(vector_mix(from.point, fabs(b), to.point, fabs(a))), false};
    }
    cell->count = count;
    for (size_t i = 0; i < count; i++)
        cell->corners[i] = kept[i];
}

static Corner *furthest_unsettled(Cell *cell, Vector centre)
{
    Corner *furthest = NULL;
    for (Corner *corner = cell->corners; corner < cell->corners + cell->count; corner++)
        if (!corner->settled &&
            (!furthest || vector_dot(corner->point, centre) < vector_dot(furthest->point, centre)))
            furthest = corner;
    return furthest;
}

typedef struct {
    double area, reach_rad;
} CellSize;

static CellSize cell_size(const Finder *finder, size_t index, double limit_rad)
{
    const Vector centre = finder->vectors[index];
    Vector east, north;
    vector_tangents(centre, &east, &north);
    Cell cell;
    cell.count = DISC_CORNERS;
    for (size_t i = 0; i < DISC_CORNERS; i++) {
        const double bearing = 2 * M_PI * (double)i / DISC_CORNERS;
        const Vector outward = vector_mix(east, cos(bearing), north, sin(bearing));
        cell.corners[i] = (Corner){vector_mix(centre, cos(limit_rad), outward, sin(limit_rad)), false};
    }
    for (Corner *corner; cell.count + 2 < MAX_CORNERS && (corner = furthest_unsettled(&cell, centre));) {
        const Vector away = vector_mix(centre, 1, finder->vectors[finder_nearest(finder, corner->point)], -1);
        if (vector_dot(corner->point, away) < -1e-12)
            cut(&cell, away);
        else
            corner->settled = true;
    }
    CellSize size = {0};
    for (size_t i = 0; i < cell.count; i++) { /* Van Oosterom and Strackee 1983, eq. 8 */
        const Vector a = cell.corners[i].point, b = cell.corners[(i + 1) % cell.count].point;
        size.area += 2 * atan2(fabs(vector_dot(centre, vector_cross(a, b))),
                               1 + vector_dot(centre, a) + vector_dot(a, b) + vector_dot(b, centre));
        size.reach_rad = fmax(size.reach_rad, acos(fmin(vector_dot(centre, a), 1)));
    }
    return size;
}

static double usual_reach_rad(const Finder *finder)
{
    double reaches_rad[SAMPLED_CELLS];
    const size_t count = min_size(finder->count, SAMPLED_CELLS);
    for (size_t i = 0; i < count; i++) {
        const size_t index = finder->first[i * finder->count / count];
        reaches_rad[i] = cell_size(finder, index, WIDEST_CELL_RAD).reach_rad;
    }
    return median(reaches_rad, count);
}

typedef struct {
    const Finder *finder;
    double usual_rad;
    double *areas;
} Survey;

static void survey_cell(void *context, size_t index)
{
    const Survey *survey = context;
    if (survey->finder->first[index] != index)
        return;
    const double gap_rad = GAP_RATIO * survey->usual_rad;
    CellSize size = cell_size(survey->finder, index, fmin(1.1 * gap_rad, WIDEST_CELL_RAD));
    if (size.reach_rad > gap_rad)
        size = cell_size(survey->finder, index, survey->usual_rad);
    survey->areas[index] = size.area;
}

double *area_weights(const Direction *directions, size_t count)
{
    SCOPED(finder_free) Finder finder = finder_new(directions, count);
    OWNED double *areas = NEW(double, count);
    OWNED double *sharers = NEW(double, count);
    Survey survey = {&finder, usual_reach_rad(&finder), areas};
    parallel_for(NULL, count, survey_cell, &survey);
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        sharers[finder.first[i]]++;
        total += areas[i];
    }
    double *weights = NEW(double, count);
    for (size_t i = 0; i < count; i++)
        weights[i] = areas[finder.first[i]] / sharers[finder.first[i]] / total;
    return weights;
}
