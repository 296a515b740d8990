#include "jobs/result_json.h"

#include <math.h>

#include "formats/json.h"

static void add_spots(json_t *list, const ErrorSpot *spots, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        json_t *spot = json_from_direction(spots[i].direction);
        json_set_number(spot, "error_db", spots[i].error_db);
        json_array_append_new(list, spot);
    }
}

void result_add_estimate(json_t *result, const ErrorEstimate *estimate)
{
    json_set_number(result, "expected_error_db", estimate->known ? estimate->mean_db : NAN);
    json_object_set_new(result, "estimate", json_null());
    if (!estimate->known)
        return;
    json_t *object = json_add_object(result, "estimate");
    json_set_number(object, "prior_trust", estimate->prior_trust);
    add_spots(json_add_array(object, "worst"), estimate->worst, estimate->worst_count);
    add_spots(json_add_array(object, "contradicted"), estimate->contradicted, estimate->contradicted_count);
}

void result_add_verdict(json_t *result, const Verdict *verdict)
{
    static const char *const names[] = {"fault", "doubt", "ok", "note"};
    json_t *object = json_add_object(result, "verdict");
    json_set_text(object, "grade", verdict_grade_name(verdict));
    json_set_text(object, "headline", verdict->headline);
    json_object_set_new(object, "reasons", json_from_list(&verdict->reasons));
    json_t *kinds = json_add_array(object, "kinds");
    for (size_t i = 0; i < verdict->reasons.count; i++)
        json_array_append_new(kinds, json_string(names[verdict->kinds[i]]));
    json_object_set_new(object, "commands", json_from_list(&verdict->commands));
    json_set_flag(object, "needs_subject", verdict->needs_subject);
}

json_t *result_add_head(json_t *result, const Head *head)
{
    json_t *object = json_add_object(result, "head");
    json_set_number(object, "radius_m", head->radius_m);
    json_object_set_new(object, "left_ear", json_from_direction(head->ears[EAR_LEFT]));
    json_object_set_new(object, "right_ear", json_from_direction(head->ears[EAR_RIGHT]));
    return object;
}
