/* Nobody knows the owner's true HRTF, so this one stands in for it. The model would therefore praise any set
 * whose directions differ, however wrong it is, and is asked only about one that has passed every check. */
#include "report/hearing.h"

#include <stdlib.h>

#include "core/number.h"
#include "formats/json.h"
#include "process/coverage.h"

/* A listener whose true HRTF is not the fit errs more often, by its expected error. Fitted to what gp gave on
 * heads of SONICOM (Engel et al. 2023), from 5 to 46 directions. */
#define HARMLESS_ERROR_DB 2.3
#define QUADRANT_PERCENT_PER_DB 5.0
#define POLAR_DEG_PER_DB 3.0

#define GUESSING_PERCENT 50.0   /* of random answers miss by 90 degrees or more */
#define MOST_GUESSED_SHARE 0.25 /* a free head's top and bottom are half of that */

enum { FEWEST_MEASURED = 19 }; /* with fewer, the figures above are too rough */

static bool is_sparse(const ReportInput *input)
{
    const char *recorded = attributes_get(&input->hrtf->attributes, "MeasuredDirections");
    return (input->measured && input->measured->count < FEWEST_MEASURED) ||
           (recorded && strtoul(recorded, NULL, 10) < FEWEST_MEASURED) ||
           recorded_guess_share(input->hrtf) > MOST_GUESSED_SHARE;
}

/* NULL where a prediction can be made. */
static const char *obstacle(const ReportInput *input, const Verdict *verdict, const SagittalCues *own,
                            const DummyHead *dummy)
{
    const HrirSet *hrtf = input->hrtf;
    if (verdict->suspect)
        return "faulty";
    if (!own->cues || is_sparse(input))
        return "sparse";
    if (dummy_head_is(dummy, hrtf, own))
        return simulates_dummy_head(hrtf) ? "simulated dummy" : "dummy";
    return verdict->front_checked ? NULL : "unchecked";
}

/* The mean over the planes, as for the figures. */
static json_t *answers_json(const SagittalCues *own, const SagittalCues *heard, double random_share)
{
    json_t *sources = json_array();
    for (size_t source = 0; source < SOURCE_ANGLES; source++) {
        double means[ANSWER_ANGLES] = {0}, chances[ANSWER_ANGLES];
        for (size_t plane = 0; plane < SAGITTAL_PLANES; plane++) {
            sagittal_answers(own, heard, plane, source, chances);
            for (size_t i = 0; i < ANSWER_ANGLES; i++)
                means[i] +=
                    ((1 - random_share) * chances[i] + random_share / ANSWER_ANGLES) / SAGITTAL_PLANES;
        }
        json_t *answers = json_array();
        for (size_t i = 0; i < ANSWER_ANGLES; i++)
            json_array_append_new(answers, json_from_number(round(1e4 * means[i]) / 100));
        json_array_append_new(sources, answers);
    }
    return sources;
}

/* What a fit's error costs is added to the answers as random ones, so that the plot shows what the figure
 * says. */
static json_t *listening_json(const SagittalCues *own, const SagittalCues *heard, double expected_error_db)
{
    const SagittalErrors best = sagittal_errors(own, heard);
    const double excess_db = fmax(expected_error_db - HARMLESS_ERROR_DB, 0);
    const double room_percent = fmax(GUESSING_PERCENT - best.quadrant_percent, 0);
    const double added_percent = fmin(QUADRANT_PERCENT_PER_DB * excess_db, room_percent);
    json_t *object = json_object();
    json_set_number(object, "quadrant_error_percent", best.quadrant_percent + added_percent);
    json_set_number(object, "polar_error_deg", best.polar_deg + POLAR_DEG_PER_DB * excess_db);
    json_object_set_new(object, "answers_percent",
                        answers_json(own, heard, added_percent > 0 ? added_percent / room_percent : 0));
    return object;
}

json_t *hearing_json(const ReportInput *input, const Verdict *verdict, const SagittalCues *own,
                     const DummyHead *dummy)
{
    const char *why_not = obstacle(input, verdict, own, dummy);
    if (why_not)
        return json_from_text(why_not);
    json_t *object = json_object();
    json_set_count(object, "step_deg", POLAR_STEP_DEG);
    json_set_number(object, "first_source_deg", FIRST_SOURCE_DEG);
    json_set_number(object, "first_answer_deg", FIRST_ANSWER_DEG);
    json_object_set_new(object, "own", listening_json(own, own, report_expected_error_db(input)));
    if (dummy->cues.cues)
        json_object_set_new(object, "dummy", listening_json(own, &dummy->cues, 0));
    return object;
}
