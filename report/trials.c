#include "report/trials.h"

#include <glib.h>
#include <string.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/sphere/finder.h"
#include "formats/json.h"
#include "process/coverage.h"
#include "process/equalise.h"
#include "process/screen/silence.h"
#include "report/set_json.h"

#define NEAR_DEG 15.0 /* a direction that is this near to its place is still clearly on the same side */

enum { QUESTIONS = 2, ANSWERS = 2, POLARS = 3, LATERALS = 5, PLACES = ANSWERS * POLARS * LATERALS };

/* Polar angles are 0 in front, 90 above and 180 behind. Each place has its mirror image under the other
 * answer, with the same delay between the ears, so only the spectrum tells them apart. Most rigs reach 40°
 * down. */
typedef struct {
    const char *answers[ANSWERS];
    double polars_deg[ANSWERS][POLARS];
} Question;

static const Question questions[QUESTIONS] = {
    {{"front", "back"}, {{-10, 0, 10}, {190, 180, 170}}},
    {{"high", "low"}, {{30, 40, 145}, {-30, -40, 215}}},
};

static const double laterals_deg[LATERALS] = {-30, -15, 0, 15, 30};

static size_t answer_at(size_t place)
{
    return place / LATERALS / POLARS;
}

static Direction direction_at(const Question *question, size_t place)
{
    const double lateral = radians(laterals_deg[place % LATERALS]);
    const double polar = radians(question->polars_deg[answer_at(place)][place / LATERALS % POLARS]);
    return vector_direction((Vector){cos(lateral) * cos(polar), sin(lateral), cos(lateral) * sin(polar)});
}

/* The nearest responses, labelled with the places that they stand for. */
static HrirSet responses_at(const HrirSet *set, const Direction *places, size_t count)
{
    OWNED size_t *rows = nearest_rows(set->directions, set->count, places, count);
    HrirSet part = hrir_set_subset(set, rows, count);
    memcpy(part.directions, places, count * sizeof *places);
    return part;
}

static bool reaches(const HrirSet *set, const Direction places[PLACES])
{
    SCOPED(hrir_set_free) HrirSet part = responses_at(set, places, PLACES);
    return furthest_from_deg(set->directions, set->count, places, PLACES) <= NEAR_DEG &&
           !silence_of(&part).count;
}

/* The colour that the directions share is taken out, or it would tell the listener which HRTF plays. The
 * digest keeps the results of other HRTFs from being pooled with these. */
static json_t *uncoloured_json(const HrirSet *set, const Direction *places, size_t count)
{
    SCOPED(hrir_set_free) HrirSet part = responses_at(set, places, count);
    g_autofree char *digest = g_compute_checksum_for_data(G_CHECKSUM_SHA256, (const guchar *)part.samples,
                                                          count * EARS * part.taps * sizeof(double));
    equalise_diffuse_field(&part);
    json_t *object = set_json(&part, TRIALS_SAMPLES / 2);
    json_object_set_new(object, "digest", json_sprintf("%s at %g Hz", digest, set->rate_hz));
    return object;
}

json_t *trials_json(const HrirSet *own, const HrirSet *other)
{
    Direction places[QUESTIONS * PLACES];
    size_t count = 0;
    json_auto_t *answers = json_array();
    for (const Question *question = questions; question < questions + QUESTIONS; question++) {
        for (size_t place = 0; place < PLACES; place++)
            places[count + place] = direction_at(question, place);
        if (!reaches(own, places + count) || !reaches(other, places + count))
            continue;
        for (size_t place = 0; place < PLACES; place++)
            json_array_append_new(answers, json_from_text(question->answers[answer_at(place)]));
        count += PLACES;
    }
    if (!count)
        return NULL;
    return json_pack("{sO so so}", "answers", answers, "own", uncoloured_json(own, places, count), "other",
                     uncoloured_json(other, places, count));
}
