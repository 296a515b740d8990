#include "formats/sofa/positions.h"

#include "core/memory.h"
#include "core/sphere/vector.h"
#include "formats/sofa/angles.h"

static const Vector origin, ahead = {1, 0, 0}, above = {0, 0, 1};

/* The listener or the source: where it is and how it is turned. */
typedef struct {
    Points position, view, up;
} Body;

typedef struct {
    Body listener, source;
    Points emitters; /* relative to the source; none where they all lie in its centre */
} Scene;

typedef struct {
    Vector centre, front, left, top;
} Frame;

static void body_free(Body *body)
{
    points_free(&body->position);
    points_free(&body->view);
    points_free(&body->up);
}

static void scene_free(Scene *scene)
{
    body_free(&scene->listener);
    body_free(&scene->source);
    points_free(&scene->emitters);
}

/* Files leave these vectors at zero, or the top along the view, and mean the default. */
static Vector unit_or(Vector v, Vector instead)
{
    return vector_length(v) > 1e-6 ? vector_unit(v) : instead;
}

static Vector part_across(Vector v, Vector unit)
{
    return vector_mix(v, 1, unit, -vector_dot(v, unit));
}

static Frame frame_of(const Body *body, size_t measurement)
{
    const Vector front = unit_or(points_at(&body->view, measurement, 0, ahead), ahead);
    const Vector level_top = unit_or(part_across(above, front), vector_scaled(ahead, -front.z));
    const Vector top = unit_or(part_across(points_at(&body->up, measurement, 0, above), front), level_top);
    return (Frame){points_at(&body->position, measurement, 0, origin), front, vector_cross(top, front), top};
}

static bool is_at_rest(Frame frame)
{
    return vector_length(frame.centre) < 1e-9 && frame.front.x > 1 - 1e-12 && frame.top.z > 1 - 1e-12;
}

static Vector loudspeaker_at(const Scene *scene, size_t measurement, size_t emitter)
{
    const Frame source = frame_of(&scene->source, measurement);
    const Vector local = points_at(&scene->emitters, measurement, emitter, origin);
    return vector_mix(vector_mix(source.centre, 1, source.front, local.x), 1,
                      vector_mix(source.left, local.y, source.top, local.z), 1);
}

/* The one variable that places the loudspeakers, or NULL where it takes both. */
static const Points *sole_points(const Scene *scene, size_t measurement)
{
    if (!scene->emitters.count)
        return &scene->source.position;
    return is_at_rest(frame_of(&scene->source, measurement)) ? &scene->emitters : NULL;
}

static void place_source(const Scene *scene, size_t row, StoredSofa *stored)
{
    const size_t measurement = row / stored->emitters, emitter = row % stored->emitters;
    const Frame head = frame_of(&scene->listener, measurement);
    const Points *sole = sole_points(scene, measurement);
    stored->plain_positions &= is_at_rest(head);
    if (is_at_rest(head) && sole && sole->coordinates.spherical) { /* keeps the angles to their last digit */
        const double *values = points_values(sole, measurement, emitter);
        const double unit_deg = sole->coordinates.angle_unit_deg;
        stored->set.directions[row] = direction_tidy((Direction){values[0] * unit_deg, values[1] * unit_deg});
        stored->set.distances_m[row] = values[2] * sole->coordinates.length_unit_m;
        if (fabs(values[1] * unit_deg) <= 90 + POLE_SLACK_DEG)
            return;
    }
    const Vector ray = vector_mix(loudspeaker_at(scene, measurement, emitter), 1, head.centre, -1);
    stored->set.directions[row] = vector_direction(
        (Vector){vector_dot(ray, head.front), vector_dot(ray, head.left), vector_dot(ray, head.top)});
    stored->set.distances_m[row] = vector_length(ray);
}

static size_t resting_measurement(const Body *listener, size_t measurements)
{
    size_t best = 0;
    for (size_t i = 1; i < measurements; i++)
        if (frame_of(listener, i).front.x > frame_of(listener, best).front.x + 1e-9)
            best = i;
    return best;
}

/* Some writers fill what they do not know with NaN. A NaN in only some measurements is a fault. */
static bool read_optional(const Container *file, const char *name, Coordinates fallback, StoredSofa *stored,
                          Points *points, Error *error)
{
    if (!points_read(file, name, (PointShape){stored->set.count / stored->emitters}, fallback, points, error))
        return false;
    size_t unknown = 0;
    for (const double *at = points->values; unknown < points->count && isnan(at[0] + at[1] + at[2]); at += 3)
        unknown++;
    if (unknown && unknown == points->count) {
        points->count = 0;
        stored->plain_positions = false;
        string_list_add(&stored->changes, "took the standard's default for %s, which holds only NaN", name);
    }
    return points_check_finite(points, error);
}

static bool read_listener(const Container *file, StoredSofa *stored, Body *body, Error *error)
{
    return read_optional(file, "ListenerPosition", PLAIN_CARTESIAN, stored, &body->position, error) &&
           read_optional(file, "ListenerView", PLAIN_CARTESIAN, stored, &body->view, error) &&
           read_optional(file, "ListenerUp", body->view.coordinates, stored, &body->up, error);
}

static bool read_emitters(const Container *file, const StoredSofa *stored, Points *emitters, Error *error)
{
    const PointShape shape = {stored->set.count / stored->emitters, stored->emitters, 'E'};
    if (!stored->convention.emitters)
        return true;
    if (!points_read(file, "EmitterPosition", shape, PLAIN_CARTESIAN, emitters, error))
        return false;
    if (stored->emitters > 1 && emitters->coordinates.harmonics)
        return REFUSE(error, "it holds spherical harmonics; expected directions, so have its writer "
                             "evaluate it on a grid");
    if (stored->emitters > 1 && emitters->members != stored->emitters)
        return REFUSE(error, "EmitterPosition does not place its %zu emitters; expected the shape [E,C,I]",
                      stored->emitters);
    if (stored->emitters == 1 && !(vector_length(points_at(emitters, 0, 0, origin)) > 0))
        emitters->count = 0;
    return true;
}

/* Writers leave SourcePosition at the convention's default, 1 m ahead, and mean the emitters to be all. */
static bool source_is_placeholder(const Scene *scene)
{
    const Points *source = &scene->source.position;
    for (size_t i = 0; i < source->count; i++)
        if (vector_length(vector_mix(points_at(source, i, 0, origin), 1, ahead, -1)) > 1e-9)
            return false;
    double farthest_m = 0;
    for (size_t e = 0; e < scene->emitters.members; e++)
        farthest_m = fmax(farthest_m, vector_length(points_at(&scene->emitters, 0, e, origin)));
    return source->count && source->coordinates.spherical && scene->emitters.members > 1 && farthest_m >= 1;
}

static bool read_array(const Container *file, Scene *scene, StoredSofa *stored, Error *error)
{
    Body *source = &scene->source;
    if (!read_optional(file, "SourcePosition", PLAIN_SPHERICAL, stored, &source->position, error) ||
        !read_optional(file, "SourceView", PLAIN_CARTESIAN, stored, &source->view, error) ||
        !read_optional(file, "SourceUp", source->view.coordinates, stored, &source->up, error) ||
        !angles_settle(&scene->emitters, stored, error))
        return false;
    if (source_is_placeholder(scene)) {
        source->position.count = 0;
        string_list_add(&stored->doubts,
                        "SourcePosition is the convention's default, so the emitters are taken to stand "
                        "around the origin; if they stand around that point, give it as cartesian");
    }
    stored->plain_positions = false;
    return true;
}

static bool read_source(const Container *file, Scene *scene, StoredSofa *stored, Error *error)
{
    Points *source = &scene->source.position;
    if (!points_read(file, "SourcePosition", (PointShape){stored->set.count}, PLAIN_SPHERICAL, source, error))
        return false;
    if (!source->count)
        return REFUSE(error, "it has no SourcePosition; expected the direction of each measurement");
    if (source->count == 1 && stored->set.count > 1 && scene->listener.view.values &&
        !scene->listener.view.count)
        return REFUSE(error, "ListenerView holds only NaN, and the source never moves; expected the "
                             "direction of each measurement in one of them");
    if (!angles_settle(source, stored, error))
        return false;
    const Coordinates units = source->coordinates;
    stored->spherical_positions = units.spherical;
    stored->plain_positions &= units.stated && units.angle_unit_deg == 1 && units.length_unit_m == 1;
    return true;
}

/* Only the side counts: real files have the ears anywhere up to 0.77 m from the centre. */
static EarOrder read_header_order(const Container *file, size_t measurements)
{
    SCOPED(points_free) Points ears = {0};
    Error ignored;
    if (!points_read(file, "ReceiverPosition", (PointShape){measurements, EARS, 'R'}, PLAIN_CARTESIAN, &ears,
                     &ignored))
        return ORDER_UNKNOWN;
    const double apart_m = points_at(&ears, 0, 0, origin).y - points_at(&ears, 0, 1, origin).y;
    return apart_m > 1e-6 ? ORDER_LEFT_FIRST : apart_m < -1e-6 ? ORDER_RIGHT_FIRST : ORDER_UNKNOWN;
}

bool positions_read(const Container *file, StoredSofa *stored, Error *error)
{
    const size_t measurements = stored->set.count / stored->emitters;
    SCOPED(scene_free) Scene scene = {0};
    stored->plain_positions = true;
    if (!read_listener(file, stored, &scene.listener, error) ||
        !read_emitters(file, stored, &scene.emitters, error) ||
        !(scene.emitters.count ? read_array : read_source)(file, &scene, stored, error))
        return false;
    if (stored->distance_unknown) /* then the angles can only be meant from the head */
        scene.listener.position.count = 0;
    if (stored->distance_unknown && scene.emitters.count)
        scene.source.position.count = 0;
    for (size_t row = 0; row < stored->set.count; row++) {
        place_source(&scene, row, stored);
        if (stored->set.distances_m[row] < 1e-6)
            return REFUSE(error,
                          "the source of measurement %zu is at the centre of the head; expected a direction",
                          row / stored->emitters + 1);
    }
    stored->resting_row = stored->emitters * resting_measurement(&scene.listener, measurements);
    stored->header_order = read_header_order(file, measurements);
    return true;
}
