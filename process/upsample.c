#include "process/upsample.h"

#include "core/limits.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "process/harmonic/head_fit.h"
#include "process/methods/circle/ring.h"
#include "process/methods/method.h"
#include "process/select.h"

#define UNMEASURED_DEG                                                                                       \
    60.0 /* further than this from any measurement, a method without a prior only guesses */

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
                      "the method %s needs a prior; make one with `hrtfrig prior` and name it with "
                      "--prior, or as `prior` in the config",
                      (*method)->name);
    return true;
}

bool upsample_check(const UpsampleOptions *options, Error *error)
{
    const Method *method = NULL;
    return check_options(options, &method, error);
}

static const Method *best_method(const HrirSet *sparse, const Grid *target)
{
    return ring_suits(sparse, target->directions, target->count) ? &method_hybrid : &method_gp;
}

static bool uses_prior(const Method *method)
{
    return method->needs_prior || method == &method_gp;
}

static void warn_of_idle_options(const Method *method, const UpsampleOptions *options)
{
    if (options->order >= 0 && !method->has_order)
        WARN("the method %s has no order, so the one given is not used", method->name);
    if (options->prior && !uses_prior(method))
        WARN("the method %s uses no prior, so the one given is not used", method->name);
}

static void warn_of_gaps(const HrirSet *sparse, const Grid *target)
{
    const double furthest_deg =
        furthest_from_deg(sparse->directions, sparse->count, target->directions, target->count);
    if (furthest_deg > UNMEASURED_DEG)
        WARN("parts of the grid lie up to %.0f degrees from the nearest measured direction; the result there "
             "is a guess",
             furthest_deg);
}

static void record(const HrirSet *sparse, const UpsampleOptions *options, const UpsampleOutcome *outcome,
                   HrirSet *dense)
{
    Attributes *attributes = &dense->attributes;
    OWNED char *line = string_format("hrtfrig upsample: %zu to %zu directions, method %s", sparse->count,
                                     dense->count, outcome->method);
    attributes_set(attributes, "UpsampleMethod", "%s", outcome->method);
    attributes_set(attributes, "MeasuredDirections", "%zu", sparse->count);
    if (outcome->order >= 0) {
        attributes_set(attributes, "UpsampleOrder", "%d", outcome->order);
        string_append(&line, ", order %d", outcome->order);
    } else if (attributes_get(attributes, "UpsampleOrder"))
        attributes_set(attributes, "UpsampleOrder", "none");
    const Head *head = &outcome->head;
    if (head->radius_m > 0)
        string_append(&line, ", %shead radius %.4f m, ears at (%.1f, %.1f) and (%.1f, %.1f) degrees",
                      options->fit_head ? "fitted " : "", head->radius_m, head->ears[0].azimuth_deg,
                      head->ears[0].elevation_deg, head->ears[1].azimuth_deg, head->ears[1].elevation_deg);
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
    return hrir_set_check_size(target->count, sparse->taps, error);
}

bool upsample(const HrirSet *sparse, const Grid *target, const UpsampleOptions *options, HrirSet *dense,
              UpsampleOutcome *outcome, Error *error)
{
    const Method *method = NULL;
    if (!check_options(options, &method, error) || !check_input(sparse, target, error))
        return false;
    SCOPED(hrir_set_free) HrirSet distinct = merge_repeats(sparse);
    if (distinct.count < sparse->count)
        notice(NOTICE_INFO, "%zu of the %zu measurements repeat a direction, and are averaged",
               sparse->count - distinct.count, sparse->count);
    if (!method)
        method = best_method(&distinct, target);
    warn_of_idle_options(method, options);
    UpsampleOptions used = *options;
    if (used.fit_head && !head_fit(&distinct, &used.head, error))
        return FAIL_AT(error, "the head cannot be fitted; go without that");

    *outcome = (UpsampleOutcome){.method = method->name, .order = -1, .estimate.prior_trust = NAN};
    SCOPED(hrir_set_free)
    HrirSet result = hrir_set_like(&distinct, target->directions, target->count, sparse->taps);
    if (!method->run(&distinct, &used, &result, outcome, error))
        return false;
    if (!hrir_set_is_finite(&result))
        return FAIL(error, "the method %s gave samples that are not finite; try another", method->name);
    if (used.fit_head && outcome->head.radius_m == 0)
        WARN("the method %s uses no model of the head, so the fitted one is not used", method->name);
    if (!outcome->estimate.known && !method->needs_prior)
        warn_of_gaps(&distinct, target);
    record(&distinct, options, outcome, &result);
    if (options->prior && uses_prior(method))
        credit_prior(options->prior, &result);
    *dense = result;
    result = (HrirSet){0};
    return true;
}
