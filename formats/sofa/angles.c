#include "formats/sofa/angles.h"

#include "core/memory.h"
#include "core/number.h"
#include "formats/colatitudes.h"

/* CIPIC's own angles run from ear to ear, then all the way around that axis. SOFA has no such type. */
static bool looks_interaural_polar(const Points *source)
{
    double leftmost = 0, rightmost = 0, highest = 0;
    for (size_t row = 0; row < source->count; row++) {
        const double *values = source->values + 3 * row;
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
        const double *values = source->values + 3 * row;
        if (fabs(values[0]) > 2 * M_PI + 1e-3 || fabs(values[1]) > M_PI + 1e-3)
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
        const double *values = source->values + 3 * row;
        if (values[2] <= 0 || values[2] > 10 || fabs(values[0]) > 360 ||
            fabs(values[1]) > 90 + POLE_SLACK_DEG)
            return false;
        widest = fmax(widest, fabs(values[0]));
    }
    return source->coordinates.length_unit_m == 1 && widest >= 90;
}

static bool check_not_colatitudes(const Points *source, StoredSofa *stored, Error *error)
{
    const double unit_deg = source->coordinates.angle_unit_deg;
    OWNED Direction *directions = NEW(Direction, source->count);
    for (size_t i = 0; i < source->count; i++)
        directions[i] = (Direction){source->values[3 * i] * unit_deg, source->values[3 * i + 1] * unit_deg};
    OWNED char *text =
        string_format("the elevations in %s look as if they count down from the top; say {{option angles "
                      "colatitude}} if they do, or {{option angles degrees}} if not%s",
                      source->name, reading_detour(&stored->reading));
    const Colatitudes suspected = colatitudes_suspected(directions, source->count);
    if (suspected == COLATITUDES_PERHAPS)
        string_list_add(&stored->doubts, "%s", text);
    return suspected != COLATITUDES_SURELY || REFUSE(error, "%s", text);
}

static bool check_type(const Points *source, StoredSofa *stored, Error *error)
{
    const char *detour = reading_detour(&stored->reading);
    if (!source->coordinates.spherical)
        return !looks_like_degrees(source) ||
               REFUSE(
                   error,
                   "%s looks like degrees; if its Type should be spherical, say {{option angles degrees}}%s",
                   source->name, detour);
    if (looks_like_radians(source))
        return REFUSE(error,
                      "the angles in %s look like radians; say {{option angles radians}} if they are, or "
                      "{{option angles degrees}} if not%s",
                      source->name, detour);
    if (looks_interaural_polar(source))
        return REFUSE(error,
                      "%s looks like lateral and polar angles; say {{option angles interaural}} if it has "
                      "them, or {{option angles degrees}} if not%s",
                      source->name, detour);
    return check_not_colatitudes(source, stored, error);
}

static Direction from_interaural(double lateral_deg, double polar_deg)
{
    const Vector v = direction_vector((Direction){polar_deg, lateral_deg});
    return vector_direction((Vector){v.x, v.z, v.y});
}

static void convert(Points *source, Angles angles)
{
    Coordinates *units = &source->coordinates;
    const bool in_radians =
        angles == ANGLES_RADIANS || (angles == ANGLES_COLATITUDE && looks_like_radians(source));
    const double unit_deg = angles == ANGLES_DEGREES ? 1 : in_radians ? degrees(1) : units->angle_unit_deg;
    for (double *at = source->values; at < source->values + 3 * source->count; at += 3) {
        Direction direction = {at[0] * unit_deg, at[1] * unit_deg};
        if (angles == ANGLES_COLATITUDE)
            direction.elevation_deg = 90 - direction.elevation_deg;
        if (angles == ANGLES_INTERAURAL)
            direction = from_interaural(direction.azimuth_deg, direction.elevation_deg);
        at[0] = direction.azimuth_deg;
        at[1] = direction.elevation_deg;
    }
    units->stated &= angles == ANGLES_DEGREES && units->spherical && units->angle_unit_deg == 1;
    units->spherical = true;
    units->angle_unit_deg = 1;
}

/* Labs write 0 or NaN for a distance that they do not know, and infinity for a plane wave. */
static void fill_distances(Points *source, StoredSofa *stored)
{
    OWNED double *known = NEW(double, source->count);
    size_t count = 0;
    for (size_t i = 0; i < source->count; i++)
        if (isnormal(source->values[3 * i + 2]))
            known[count++] = source->values[3 * i + 2];
    if (count == source->count)
        return;
    const double usual = count ? median(known, count) : 1 / source->coordinates.length_unit_m;
    for (size_t i = 0; i < source->count; i++)
        if (!isnormal(source->values[3 * i + 2]))
            source->values[3 * i + 2] = usual;
    source->coordinates.stated = false;
    stored->distance_unknown = !count;
    string_list_add(&stored->changes, "took %.4g m for the distance of %zu directions that state none",
                    usual * source->coordinates.length_unit_m, source->count - count);
}

bool angles_settle(Points *sources, StoredSofa *stored, Error *error)
{
    const Angles angles = stored->reading.angles;
    if (angles || sources->coordinates.spherical)
        fill_distances(sources, stored);
    if (!points_check_finite(sources, error) || (!angles && !check_type(sources, stored, error)))
        return false;
    if (angles) {
        convert(sources, angles);
        string_list_add(&stored->changes, "read the angles as {{option angles}} says");
    }
    for (size_t i = 0; sources->coordinates.spherical && i < sources->count; i++)
        if (sources->values[3 * i + 2] < 0)
            return REFUSE(error,
                          "%s has a distance of %g in measurement %zu; check whether its Type should be "
                          "cartesian",
                          sources->name, sources->values[3 * i + 2], i + 1);
    return true;
}
