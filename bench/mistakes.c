/* How often each honest mistake is caught, and how often a good head is accused:
 *
 *     build/bench/mistakes DENSE.sofa...
 *
 * Each head is thinned to the directions of three rigs. A mistake changes what the table says, or what was
 * heard. It counts as caught where just the right fault is named, or the directions end within 5° of the
 * truth, on average, or of where they end with a true table. */
#include <stdio.h>
#include <stdlib.h>

#include "core/head/contradiction.h"
#include "core/head/geometry.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/random.h"
#include "core/sphere/finder.h"
#include "formats/sofa/sofa.h"

typedef struct {
    const char *name;
    size_t rings, stops;
    double elevations_deg[8], stagger_deg;
} Rig;

static const Rig rigs[] = {
    {"4 x 12", 4, 12, {-30, 0, 30, 60}, 0},
    {"3 x 6", 3, 6, {-30, 0, 30}, 20},
    {"8 x 6", 8, 6, {-30, -20, -10, 0, 10, 20, 30, 60}, 20},
};

typedef struct {
    const CueSet *dense;
    const Rig *rig;
    Random *random;
    CueSet set; /* as stated and heard */
    RigLayout layout;
    Direction *truth;
    size_t culprit; /* a take, or a loudspeaker */
} Attempt;

static const Cues *heard_from(const Attempt *attempt, Direction direction, Direction *found)
{
    OWNED size_t *row = nearest_rows(attempt->dense->directions, attempt->dense->count, &direction, 1);
    *found = attempt->dense->directions[*row];
    return &attempt->dense->cues[*row];
}

static Attempt attempt_new(const CueSet *dense, const Rig *rig, Random *random)
{
    const size_t count = rig->rings * rig->stops;
    Attempt attempt = {dense,
                       rig,
                       random,
                       {count, NEW(Direction, count), NEW(Cues, count)}, rig_layout_new(count, rig->rings),
                        NEW(Direction, count)};
    for (size_t i = 0; i < count; i++) {
        const size_t ring = i / rig->stops, step_deg = 360 / rig->stops;
        const double azimuth_deg =
            (double)(i % rig->stops * step_deg) + fmod((double)ring * rig->stagger_deg, (double)step_deg);
        attempt.layout.places[ring] = (Direction){0, rig->elevations_deg[ring]};
        attempt.layout.loudspeakers[i] = ring;
        attempt.set.cues[i] =
            *heard_from(&attempt, (Direction){azimuth_deg, rig->elevations_deg[ring]}, &attempt.truth[i]);
        attempt.set.directions[i] = attempt.truth[i];
        attempt.layout.turned_deg[i] = wrap_180(attempt.truth[i].azimuth_deg);
    }
    return attempt;
}

static void attempt_free(Attempt *attempt)
{
    cue_set_free(&attempt->set);
    rig_layout_free(&attempt->layout);
    free(attempt->truth);
}

static size_t draw(const Attempt *attempt, size_t count)
{
    return (size_t)(random_bits(attempt->random) % count);
}

static double either_way(const Attempt *attempt, double size)
{
    return draw(attempt, 2) ? size : -size;
}

static void no_mistake(Attempt *attempt)
{
    (void)attempt;
}

static void front_for_back(Attempt *attempt)
{
    for (size_t i = 0; i < attempt->set.count; i++) {
        attempt->set.directions[i].azimuth_deg = 180 - attempt->truth[i].azimuth_deg;
        attempt->layout.turned_deg[i] = wrap_180(attempt->set.directions[i].azimuth_deg);
    }
}

static void clockwise(Attempt *attempt)
{
    for (size_t i = 0; i < attempt->set.count; i++) {
        attempt->set.directions[i].azimuth_deg *= -1;
        attempt->layout.turned_deg[i] *= -1;
    }
}

static void downwards(Attempt *attempt)
{
    for (size_t i = 0; i < attempt->set.count; i++)
        attempt->set.directions[i].elevation_deg *= -1;
    for (size_t ring = 0; ring < attempt->rig->rings; ring++)
        attempt->layout.places[ring].elevation_deg *= -1;
}

static void exchanged(Attempt *attempt)
{
    Direction *places = attempt->layout.places;
    size_t a = 0, b = 0;
    while (fabs(places[a].elevation_deg - places[b].elevation_deg) < 20) {
        a = draw(attempt, attempt->rig->rings);
        b = draw(attempt, attempt->rig->rings);
    }
    const Direction first = places[a];
    places[a] = places[b];
    places[b] = first;
    for (size_t i = 0; i < attempt->set.count; i++)
        attempt->set.directions[i].elevation_deg = places[attempt->layout.loudspeakers[i]].elevation_deg;
}

static void geared(Attempt *attempt)
{
    const double gearing = 1 + either_way(attempt, 0.1 + 0.2 * random_uniform(attempt->random));
    for (size_t i = 0; i < attempt->set.count; i++)
        attempt->set.directions[i].azimuth_deg = attempt->layout.turned_deg[i] /= gearing;
}

static void turned(Attempt *attempt)
{
    const double yaw_deg = either_way(attempt, 15);
    for (size_t i = 0; i < attempt->set.count; i++)
        attempt->set.directions[i].azimuth_deg += yaw_deg;
}

static void tilted(Attempt *attempt)
{
    const Rotation roll = rotation_from_angles(0, 0, either_way(attempt, 15));
    for (size_t i = 0; i < attempt->set.count; i++)
        attempt->set.directions[i] = rotation_apply(roll, attempt->truth[i]);
}

static void one_gain(Attempt *attempt)
{
    const size_t ear = draw(attempt, EARS);
    for (size_t i = 0; i < attempt->set.count; i++)
        for (size_t band = 0; band < CUE_BANDS; band++)
            attempt->set.cues[i].levels_db[ear][band] += 4;
}

static void no_delay(Attempt *attempt)
{
    for (size_t i = 0; i < attempt->set.count; i++)
        attempt->set.cues[i].itd_s = 1e-5 * random_normal(attempt->random);
}

/* The microphones were put in again afterwards, which changes each band by about 1 dB. */
static void head_in_reference(Attempt *attempt)
{
    double reseated_db[EARS * CUE_BANDS];
    for (size_t k = 0; k < COUNT_OF(reseated_db); k++)
        reseated_db[k] = random_normal(attempt->random);
    const bool shared = draw(attempt, 2);
    for (size_t i = 0; i < attempt->set.count; i++) {
        Direction place = shared ? (Direction){0} : attempt->layout.places[attempt->layout.loudspeakers[i]];
        const Cues *reference = heard_from(attempt, place, &place);
        for (size_t k = 0; k < COUNT_OF(reseated_db); k++)
            attempt->set.cues[i].levels_db[k / CUE_BANDS][k % CUE_BANDS] +=
                reseated_db[k] - reference->levels_db[k / CUE_BANDS][k % CUE_BANDS];
    }
}

/* By 8 dB, over the octave from 2 to 4 kHz. */
static void dull_loudspeaker(Attempt *attempt)
{
    attempt->culprit = draw(attempt, attempt->rig->rings);
    for (size_t i = 0; i < attempt->set.count; i++)
        for (size_t k = 0;
             attempt->layout.loudspeakers[i] == attempt->culprit && k < (size_t)EARS * CUE_BANDS; k++)
            attempt->set.cues[i].levels_db[k / CUE_BANDS][k % CUE_BANDS] -=
                8 * smooth_step(((double)(k % CUE_BANDS) - 9) / 6);
}

static void misfiled(Attempt *attempt)
{
    size_t other = attempt->culprit = draw(attempt, attempt->set.count);
    while (direction_angle_deg(attempt->truth[other], attempt->truth[attempt->culprit]) < 45)
        other = draw(attempt, attempt->set.count);
    attempt->set.cues[attempt->culprit] = attempt->set.cues[other];
}

typedef enum { NOTHING, PUT_RIGHT, BALANCED, NAMED, LEFT_OUT } Outcome;

static const struct {
    const char *name;
    void (*make)(Attempt *attempt);
    Outcome wanted;
    GeometryFault fault;
} mistakes[] = {
    {"none, and nothing is changed", no_mistake, NOTHING},
    {"elevations count downwards", downwards, PUT_RIGHT},
    {"loudspeakers exchanged, 20 degrees or more", exchanged, PUT_RIGHT},
    {"gearing 10 to 30% wrong", geared, PUT_RIGHT},
    {"head turned by 15 degrees", turned, PUT_RIGHT},
    {"head tilted by 15 degrees", tilted, PUT_RIGHT},
    {"one ear 4 dB louder", one_gain, BALANCED},
    {"one take misfiled by 45 degrees or more", misfiled, LEFT_OUT},
    {"front for back", front_for_back, NAMED, GEOMETRY_FRONT_FOR_BACK},
    {"left for right", clockwise, NAMED, GEOMETRY_LEFT_FOR_RIGHT},
    {"a head in the reference", head_in_reference, NAMED, GEOMETRY_HEAD_IN_REFERENCE},
    {"a loudspeaker 8 dB duller", dull_loudspeaker, NAMED, GEOMETRY_LOUDSPEAKER},
    {"no delay between the ears", no_delay, NAMED, GEOMETRY_NO_DELAY},
};

/* The truth is as the database states it, or as the head really sat for that. */
static bool is_put_right(const Attempt *attempt, const Geometry *geometry, Seating sat)
{
    double stated_deg = 0, seated_deg = 0;
    for (size_t i = 0; i < attempt->set.count; i++) {
        stated_deg += direction_angle_deg(geometry->directions[i], attempt->truth[i]);
        seated_deg +=
            direction_angle_deg(geometry->directions[i], seating_direction(sat, attempt->truth[i], 0));
    }
    return fmin(stated_deg, seated_deg) < 5 * (double)attempt->set.count;
}

static bool ends_well(const Attempt *attempt, size_t mistake, Seating sat)
{
    SCOPED(geometry_free)
    Geometry geometry = geometry_judge(&attempt->set, &attempt->layout, (GeometryRequest){.divided = true});
    const bool moved = geometry_moves_directions(&geometry, &attempt->layout);
    if (geometry.fault != mistakes[mistake].fault)
        return false;
    if (mistakes[mistake].wanted == NAMED)
        return geometry.fault != GEOMETRY_LOUDSPEAKER || geometry.odd.loudspeaker == attempt->culprit;
    if (mistakes[mistake].wanted == PUT_RIGHT)
        return moved && is_put_right(attempt, &geometry, sat);
    if (mistakes[mistake].wanted == BALANCED)
        return geometry.imbalance_db != 0;
    SCOPED(contradictions_free) Contradictions found = geometry_contradictions(&geometry, &attempt->set);
    if (mistakes[mistake].wanted == LEFT_OUT)
        return found.count == 1 && found.items[0].take == attempt->culprit;
    return !found.count && geometry.imbalance_db == 0 && (!moved || is_put_right(attempt, &geometry, sat));
}

static bool try_head(const char *path, Random *random, size_t well[][COUNT_OF(rigs)], Error *error)
{
    SCOPED(hrir_set_free) HrirSet set = {0};
    if (!sofa_read(path, 0, &set, error))
        return false;
    SCOPED(cue_set_free) CueSet dense = cue_set_of(&set);
    OWNED double *unturned_deg = NEW(double, dense.count);
    const SeatingFit sat = seating_fit(&dense, dense.directions, unturned_deg);
    if (sat.sure.yaw_deg != 0 || sat.sure.roll_deg != 0)
        printf("%s: all its directions show a head turned by %.0f and tilted by %.0f degrees\n", path,
               sat.best.yaw_deg, sat.best.roll_deg);
    for (size_t mistake = 0; mistake < COUNT_OF(mistakes); mistake++)
        for (size_t rig = 0; rig < COUNT_OF(rigs); rig++) {
            SCOPED(attempt_free) Attempt attempt = attempt_new(&dense, &rigs[rig], random);
            mistakes[mistake].make(&attempt);
            well[mistake][rig] += ends_well(&attempt, mistake, sat.best);
        }
    return true;
}

int main(int count, char **paths)
{
    size_t well[COUNT_OF(mistakes)][COUNT_OF(rigs)] = {0};
    Random random = {1};
    parallel_set_jobs(1);
    Error error;
    for (int i = 1; i < count; i++)
        if (!try_head(paths[i], &random, well, &error)) {
            fprintf(stderr, "%s\n", error.message);
            return 2;
        }
    printf("%-45s", "mistake; heads that end well");
    for (size_t rig = 0; rig < COUNT_OF(rigs); rig++)
        printf("%8s", rigs[rig].name);
    for (size_t mistake = 0; mistake < COUNT_OF(mistakes); mistake++) {
        printf("\n%-45s", mistakes[mistake].name);
        for (size_t rig = 0; rig < COUNT_OF(rigs); rig++)
            printf("%8zu", well[mistake][rig]);
    }
    printf("\nof %d heads\n", count - 1);
    return 0;
}
