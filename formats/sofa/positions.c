#include "formats/sofa/positions.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/sphere/vector.h"

#define FARTHEST_M 1e6
#define POLE_SLACK_DEG 0.01

typedef struct {
    bool stated, spherical;
    double angle_unit_deg, length_unit_m;
} Coordinates;

/* One point for all measurements, one for each, or none where the file lacks the variable. */
typedef struct {
    size_t count;
    double *values;
    Coordinates coordinates;
} Points;

static const Coordinates plain_cartesian = {false, false, 1, 1};

static void points_free(Points *points)
{
    free(points->values);
    *points = (Points){0};
}

static char *lower_case(const char *text)
{
    char *lower = string_copy(text ? text : "");
    for (char *letter = lower; *letter; letter++)
        *letter = (char)tolower((unsigned char)*letter);
    return lower;
}

static Coordinates coordinates_of(const Container *file, const Array *array, Coordinates fallback)
{
    SCOPED(attributes_free) Attributes attributes = {0};
    container_attributes(file, array, &attributes);
    OWNED char *type = lower_case(attributes_get(&attributes, "Type"));
    OWNED char *units = lower_case(attributes_get(&attributes, "Units"));
    if (!*type && !*units)
        return fallback;
    const bool in_radians = strstr(units, "rad") && !strstr(units, "deg");
    const bool has_angles = in_radians || strstr(units, "deg");
    return (Coordinates){
        .stated = strstr(type, "spher") || strstr(type, "cart"),
        .spherical = strstr(type, "spher") || (has_angles && !strstr(type, "cart")),
        .angle_unit_deg = in_radians ? degrees(1) : 1,
        .length_unit_m = strstr(units, "milli") || strstr(units, "mm")   ? 0.001
                         : strstr(units, "centi") || strstr(units, "cm") ? 0.01
                                                                         : 1,
    };
}

static bool points_read(const Container *file, const char *name, size_t rows, Coordinates fallback,
                        Points *points, Error *error)
{
    Array array;
    *points = (Points){.coordinates = fallback};
    if (!container_find(file, name, &array) || !array.count)
        return true;
    if (array.count != 3 && (array.count != 3 * (double)rows || array.shape[0] != rows))
        return REFUSE(error, "%s has %.0f values for %zu measurements; expected the shape [I,C] or [M,C]",
                      name, array.count, rows);
    const size_t count = (size_t)array.count;
    *points = (Points){count / 3, NEW(double, count), coordinates_of(file, &array, fallback)};
    if (!container_read(file, &array, points->values, error))
        return false;
    if (container_is_unwritten(points->values[0]))
        points->count = 0;
    for (size_t i = 0; i < 3 * points->count; i++)
        if (!(fabs(points->values[i]) < FARTHEST_M))
            return REFUSE(error, "%s holds %s in measurement %zu; expected a position", name,
                          isnan(points->values[i]) ? "a NaN" : "an absurdly large value", i / 3 + 1);
    return true;
}

static Vector scaled(Vector v, double factor)
{
    return (Vector){v.x * factor, v.y * factor, v.z * factor};
}

static double length_of(Vector v)
{
    return sqrt(vector_dot(v, v));
}

static Vector to_cartesian(const double *values, Coordinates coordinates)
{
    if (!coordinates.spherical)
        return scaled((Vector){values[0], values[1], values[2]}, coordinates.length_unit_m);
    const Direction direction = {values[0] * coordinates.angle_unit_deg,
                                 values[1] * coordinates.angle_unit_deg};
    return scaled(direction_vector(direction), values[2] * coordinates.length_unit_m);
}

static const double *values_at(const Points *points, size_t row)
{
    return points->values + (points->count > 1 ? 3 * row : 0);
}

static Vector point_at(const Points *points, size_t row, Vector absent)
{
    return points->count ? to_cartesian(values_at(points, row), points->coordinates) : absent;
}

/* Files leave these vectors at zero, or the top along the view, and mean the default. */
static Vector unit_or(Vector v, Vector instead)
{
    return length_of(v) > 1e-6 ? vector_unit(v) : instead;
}

static Vector part_across(Vector v, Vector unit)
{
    return vector_mix(v, 1, unit, -vector_dot(v, unit));
}

typedef struct {
    Points source, listener, view, up;
} Scene;

static void scene_free(Scene *scene)
{
    points_free(&scene->source);
    points_free(&scene->listener);
    points_free(&scene->view);
    points_free(&scene->up);
}

static void place_source(const Scene *scene, size_t row, StoredSofa *stored)
{
    const Vector x = {1, 0, 0}, z = {0, 0, 1}, origin = {0, 0, 0};
    const Vector centre = point_at(&scene->listener, row, origin);
    const Vector front = unit_or(point_at(&scene->view, row, x), x);
    const Vector level_top = unit_or(part_across(z, front), scaled(x, -front.z));
    const Vector top = unit_or(part_across(point_at(&scene->up, row, z), front), level_top);
    const Vector left = vector_cross(top, front);
    const bool at_rest = length_of(centre) < 1e-9 && front.x > 1 - 1e-12 && top.z > 1 - 1e-12;
    const Coordinates coordinates = scene->source.coordinates;
    const double *values = values_at(&scene->source, row);
    const bool over_pole =
        coordinates.spherical && fabs(values[1] * coordinates.angle_unit_deg) > 90 + POLE_SLACK_DEG;
    stored->plain_positions &= at_rest;
    if (at_rest && coordinates.spherical && !over_pole) { /* keeps the angles to their last digit */
        stored->set.directions[row] = direction_tidy(
            (Direction){values[0] * coordinates.angle_unit_deg, values[1] * coordinates.angle_unit_deg});
        stored->set.distances_m[row] = values[2] * coordinates.length_unit_m;
        return;
    }
    const Vector ray = vector_mix(point_at(&scene->source, row, x), 1, centre, -1);
    stored->set.directions[row] =
        vector_direction((Vector){vector_dot(ray, front), vector_dot(ray, left), vector_dot(ray, top)});
    stored->set.distances_m[row] = length_of(ray);
}

/* CIPIC's own angles run from ear to ear, then all the way around that axis. SOFA has no such type. */
static bool looks_interaural_polar(const Points *source)
{
    double leftmost = 0, rightmost = 0, highest = 0;
    for (size_t row = 0; row < source->count; row++) {
        const double *values = values_at(source, row);
        leftmost = fmax(leftmost, wrap_180(values[0]));
        rightmost = fmin(rightmost, wrap_180(values[0]));
        highest = fmax(highest, values[1]);
    }
    return leftmost > 0 && leftmost <= 90 && rightmost < 0 && rightmost >= -90 && highest > 135 &&
           highest < 270;
}

/* Nobody measures only a patch of 6 by 2 degrees, at such odd angles. */
static bool looks_like_radians(const Points *source)
{
    double widest = 0;
    bool whole = true;
    for (size_t row = 0; row < source->count; row++) {
        const double *values = values_at(source, row);
        if (fabs(values[0]) > 2 * M_PI + 1e-3 || fabs(values[1]) > M_PI / 2 + 1e-3)
            return false;
        widest = fmax(widest, fabs(values[0]));
        whole &= fabs(100 * values[0] - round(100 * values[0])) < 1e-3;
    }
    return source->coordinates.angle_unit_deg == 1 && source->count > 3 && widest > 1.5 && !whole;
}

static bool looks_like_degrees(const Points *source)
{
    double widest = 0;
    for (size_t row = 0; row < source->count; row++) {
        const double *values = values_at(source, row);
        if (values[2] <= 0 || values[2] > 10 || fabs(values[0]) > 360 ||
            fabs(values[1]) > 90 + POLE_SLACK_DEG)
            return false;
        widest = fmax(widest, fabs(values[0]));
    }
    return source->coordinates.length_unit_m == 1 && widest >= 90;
}

static bool check_sources(Points *source, Error *error)
{
    if (!source->count)
        return REFUSE(error, "it has no SourcePosition; expected the direction of each measurement");
    if (!source->coordinates.spherical)
        return !looks_like_degrees(source) ||
               REFUSE(error, "SourcePosition looks like degrees; check whether its Type should be spherical");
    if (looks_like_radians(source))
        return REFUSE(
            error, "the angles in SourcePosition look like radians; expected degrees, or Units that say so");
    if (looks_interaural_polar(source))
        return REFUSE(error,
                      "SourcePosition looks like lateral and polar angles; expected azimuth and elevation");
    for (size_t row = 0; row < source->count; row++) {
        double *distance = &source->values[3 * row + 2];
        if (*distance < 0)
            return REFUSE(error,
                          "SourcePosition has a distance of %g in measurement %zu; check whether its Type "
                          "should be cartesian",
                          *distance, row + 1);
        if (*distance == 0) /* not stated */
            *distance = 1 / source->coordinates.length_unit_m;
    }
    return true;
}

/* Only the side counts: real files have the ears anywhere up to 0.77 m from the centre. */
static EarOrder read_header_order(const Container *file, size_t rows)
{
    Array array;
    Error ignored;
    if (!container_find(file, "ReceiverPosition", &array) || array.shape[0] != EARS ||
        (array.count != 6 && array.count != 6 * (double)rows))
        return ORDER_UNKNOWN;
    const size_t stride = (size_t)array.count / 6;
    OWNED double *values = NEW(double, 6 * stride);
    if (!container_read(file, &array, values, &ignored))
        return ORDER_UNKNOWN;
    const Coordinates coordinates = coordinates_of(file, &array, plain_cartesian);
    double y[EARS];
    for (size_t ear = 0; ear < EARS; ear++) {
        const double *first = values + 3 * ear * stride;
        y[ear] = to_cartesian((double[]){first[0], first[stride], first[2 * stride]}, coordinates).y;
    }
    return y[0] > y[1] + 1e-6 ? ORDER_LEFT_FIRST : y[0] < y[1] - 1e-6 ? ORDER_RIGHT_FIRST : ORDER_UNKNOWN;
}

bool positions_read(const Container *file, StoredSofa *stored, Error *error)
{
    const size_t rows = stored->set.count;
    SCOPED(scene_free) Scene scene = {0};
    if (!points_read(file, "SourcePosition", rows, (Coordinates){false, true, 1, 1}, &scene.source, error) ||
        !points_read(file, "ListenerPosition", rows, plain_cartesian, &scene.listener, error) ||
        !points_read(file, "ListenerView", rows, plain_cartesian, &scene.view, error) ||
        !points_read(file, "ListenerUp", rows, scene.view.coordinates, &scene.up, error) ||
        !check_sources(&scene.source, error))
        return false;
    const Coordinates source = scene.source.coordinates;
    stored->spherical_positions = source.spherical;
    stored->plain_positions = source.stated && source.angle_unit_deg == 1 && source.length_unit_m == 1;
    for (size_t row = 0; row < rows; row++) {
        place_source(&scene, row, stored);
        if (stored->set.distances_m[row] < 1e-6)
            return REFUSE(error,
                          "the source of measurement %zu is at the centre of the head; expected a direction",
                          row + 1);
    }
    stored->header_order = read_header_order(file, rows);
    return true;
}
