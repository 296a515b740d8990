#include "process/upsample.h"

#include <stdlib.h>

#include "core/limits.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/sphere/finder.h"
#include "process/coverage.h"
#include "process/gp/estimator.h"
#include "process/harmonic/head_fit.h"
#include "process/level/restrain.h"
#include "process/membership.h"
#include "process/methods/circle/ring.h"
#include "process/methods/method.h"
#include "process/screen/contradicted.h"
#include "process/screen/screen.h"
#include "process/screen/silence.h"
#include "process/select.h"

static const Method *const methods[] = {
    &method_gp,   &method_ear,     &method_sh,    &method_time,   &method_magnitude, &method_ac,
    &method_sinc, &method_carrier, &method_align, &method_hybrid, &method_nearest,
};

static bool find_method(const char *name, const Method **method, Error *error)
{
    Suggestion suggestion = {.word = name};
    OWNED char *names = NULL;
    for (size_t i = 0; i < COUNT_OF(methods); i++) {
        *method = methods[i];
        if (string_same(name, methods[i]->name))
            return true;
        suggestion_offer(&suggestion, methods[i]->name);
        string_append(&names, "%s%s", names ? ", " : "", methods[i]->name);
    }
    if (suggestion.best)
        return REFUSE(error, "there is no method '%s'; did you mean '%s'? The methods are %s", name,
                      suggestion.best, names);
    return REFUSE(error, "there is no method '%s'; the methods are %s", name, names);
}

/* `*method` stays as it is where the options name none. */
static bool check_options(const UpsampleOptions *options, const Method **method, Error *error)
{
    if (options->order > LIMIT_ORDER)
        return REFUSE(error, "order %d is above the limit of %d", options->order, LIMIT_ORDER);
    if (!options->method)
        return true;
    if (!find_method(options->method, method, error))
        return false;
    if ((*method)->needs_prior && !options->prior)
        return REFUSE(error,
                      "the method %s needs a prior; make one with {{command prior}} and name it with "
                      "{{option prior}}, or as `prior` in the config",
                      (*method)->name);
    return true;
}

static bool uses_prior(const Method *method)
{
    return method->needs_prior || method == &method_gp;
}

static bool is_nominal(const Head *head)
{
    const Head nominal = NOMINAL_HEAD;
    return head->radius_m == nominal.radius_m &&
           direction_angle_deg(head->ears[EAR_LEFT], nominal.ears[EAR_LEFT]) < SAME_DIRECTION_DEG &&
           direction_angle_deg(head->ears[EAR_RIGHT], nominal.ears[EAR_RIGHT]) < SAME_DIRECTION_DEG;
}

/* `method` is NULL where the input will decide. No method that is then chosen has an order or a head. */
static void warn_of_idle_options(const Method *method, const UpsampleOptions *options)
{
    OWNED char *name =
        options->method ? string_format("the method %s", method->name) : string_copy("the default method");
    if (options->order >= 0 && !(method && method->has_order))
        WARN("%s has no order, so the one given is not used; the method ear has one", name);
    if (options->prior && method && !uses_prior(method))
        WARN("the method %s uses no prior, so the one given is not used; the method gp uses one",
             method->name);
    if ((options->fit_head || !is_nominal(&options->head)) && !(method && method->has_head))
        WARN("%s uses no model of the head, so %s; the method ear uses one", name,
             options->fit_head ? "none is fitted" : "the radius and ears given are not used");
}

bool upsample_check(const UpsampleOptions *options, Error *error)
{
    const Method *method = NULL;
    if (!check_options(options, &method, error))
        return false;
    warn_of_idle_options(method, options);
    return true;
}

static const Method *best_method(const HrirSet *sparse, const Grid *target)
{
    return ring_suits(sparse, target->directions, target->count) ? &method_hybrid : &method_gp;
}

/* The directions of an earlier fit are no measurements. */
static size_t measured_count(const HrirSet *sparse)
{
    const char *text = attributes_get(&sparse->attributes, "MeasuredDirections");
    const size_t earlier = text ? strtoul(text, NULL, 10) : 0;
    return earlier ? min_size(earlier, sparse->count) : sparse->count;
}

void upsample_record(const HrirSet *sparse, const UpsampleOptions *options, const UpsampleOutcome *outcome,
                     HrirSet *dense)
{
    Attributes *attributes = &dense->attributes;
    OWNED char *line = string_format("hrtfrig upsample: %zu to %zu directions, method %s", sparse->count,
                                     dense->count, outcome->method);
    attributes_set(attributes, "UpsampleMethod", "%s", outcome->method);
    attributes_set(attributes, "MeasuredDirections", "%zu", measured_count(sparse));
    if (outcome->order >= 0) {
        attributes_set(attributes, "UpsampleOrder", "%d", outcome->order);
        string_append(&line, ", order %d", outcome->order);
    } else if (attributes_get(attributes, "UpsampleOrder"))
        attributes_set(attributes, "UpsampleOrder", "none");
    const Head *head = &outcome->head;
    if (head->radius_m > 0)
        string_append(&line, ", %shead radius %.4f m, ears at (%.1f, %.1f) and (%.1f, %.1f) degrees",
                      options->fit_head || options->may_fit_head ? "fitted " : "", head->radius_m,
                      head->ears[0].azimuth_deg, head->ears[0].elevation_deg, head->ears[1].azimuth_deg,
                      head->ears[1].elevation_deg);
    attributes_add_line(attributes, "History", line);
}

/* A result that leans on other heads carries their credits and licences. */
static void credit_prior(const Prior *prior, HrirSet *dense)
{
    SCOPED(string_list_free) StringList credits = prior_credits(prior);
    attributes_set(&dense->attributes, "PriorHeads", "%zu", prior->head_count);
    for (size_t i = 0; i < credits.count; i++)
        attributes_add_line(&dense->attributes, "PriorCredits", credits.items[i]);
}

static bool check_input(const HrirSet *sparse, const Grid *target, Error *error)
{
    if (!sparse->count || !sparse->taps || !target->count)
        return REFUSE(error, "there is nothing to upsample: the %s no directions",
                      target->count ? "input has" : "grid has");
    if (!hrir_set_is_finite(sparse))
        return REFUSE(error, "the measured responses hold samples that are not finite");
    if (energy(sparse->samples, sparse->count * EARS * sparse->taps) == 0)
        return REFUSE(error, "all measured responses are silent; check the microphones and the file");
    return hrir_set_check_size(target->count, sparse->taps, error);
}

/* Silence goes first, so that it is not averaged into a good repeat. */
static HrirSet usable_part(const HrirSet *sparse)
{
    SCOPED(hrir_set_free) HrirSet sounding = without_silence(sparse);
    const HrirSet distinct = merge_repeats(&sounding);
    if (distinct.count < sounding.count)
        notice(NOTICE_INFO, "%zu of the %zu measurements repeat a direction, and are averaged",
               sounding.count - distinct.count, sounding.count);
    return distinct;
}

static bool fit(const Method *method, const HrirSet *measured, const UpsampleOptions *options, HrirSet *dense,
                UpsampleOutcome *outcome, Error *error)
{
    UpsampleOptions used = *options;
    if (used.fit_head && method->has_head && !head_fit(measured, &used.head, error))
        return FAIL_AT(error, "the head cannot be fitted; leave out {{option fit-head}}");
    *outcome = (UpsampleOutcome){.method = method->name, .order = -1, .estimate.prior_trust = NAN};
    SCOPED(ring_free) Ring ring = {0};
    if (method->run ? !method->run(measured, &used, dense, outcome, error)
                    : !ring_new(measured, dense, &ring, error))
        return false;
    if (method->run_on_ring)
        method->run_on_ring(&ring, dense);
    if (!hrir_set_is_finite(dense))
        return FAIL(error, "the method %s gave samples that are not finite; try another", method->name);
    const PriorHead *head = options->prior && uses_prior(method) ? &options->prior->heads[0] : NULL;
    SCOPED(grid_free) Grid informed = head ? grid_from(head->directions, head->count) : (Grid){0};
    if (!method->copies)
        restrain_levels(measured, dense->directions, head ? &informed : NULL, dense);
    if (options->estimates && method->has_order)
        gp_estimate_other(measured, options->prior, dense, &outcome->estimate);
    return true;
}

static void fit_head_if_able(const HrirSet *measured, UpsampleOptions *options)
{
    Head head = options->head;
    Error reason;
    options->may_fit_head = head_fit(measured, &head, &reason);
    if (options->may_fit_head)
        options->head = head;
    else
        WARN("the usual ears stand in for the subject's: %s", reason.message);
}

bool upsample(const HrirSet *sparse, const Grid *target, const UpsampleOptions *options, HrirSet *dense,
              UpsampleOutcome *outcome, Error *error)
{
    const Method *method = NULL;
    if (!check_options(options, &method, error) || !check_input(sparse, target, error))
        return false;
    if (!options->screened) {
        warn_of_screening(sparse, NULL, (ScreenRequest){"they are left out of the fit", options->placed});
        warn_of_gain(sparse, NULL);
    }
    SCOPED(hrir_set_free) HrirSet measured = usable_part(sparse);
    if (!method)
        method = best_method(&measured, target);
    warn_of_idle_options(method, options);
    UpsampleOptions with_head = *options;
    if (options->may_fit_head && method->has_head)
        fit_head_if_able(&measured, &with_head);
    options = &with_head;
    SCOPED(hrir_set_free)
    HrirSet result = hrir_set_like(&measured, target->directions, target->count, sparse->taps);
    if (!fit(method, &measured, options, &result, outcome, error))
        return false;
    if (!options->excerpt) {
        name_guesses(&measured, result.directions, &result);
        if (!options->placed)
            find_contradictions(&measured, &outcome->estimate);
        if (options->screened || !outcome->estimate.known) /* otherwise they are shown with the estimate */
            warn_of_contradictions(&outcome->estimate);
        record_contradictions(&outcome->estimate, &result);
        upsample_record(&measured, options, outcome, &result);
    }
    if (options->prior && uses_prior(method)) {
        warn_of_subject_in_prior(&measured, options->prior);
        credit_prior(options->prior, &result);
    }
    *dense = result;
    result = (HrirSet){0};
    return true;
}
