#include "core/number.h"
#include "core/quoting.h"
#include "core/sphere/finder.h"
#include "export/suitability.h"
#include "formats/sofa/rows.h"
#include "formats/sofa/sofa.h"
#include "jobs/hrtf_options.h"
#include "jobs/jobs.h"
#include "process/headphones.h"
#include "process/screen/screen.h"

static void add_attributes(const Attributes *attributes, json_t *json)
{
    json_set_text(json, "convention", attributes_get(attributes, "SOFAConventions"));
    json_t *all = json_add_object(json, "attributes");
    for (size_t i = 0; i < attributes->names.count; i++)
        json_set_text(all, attributes->names.items[i], attributes->values.items[i]);
}

static void add_directions(const HrirSet *set, json_t *json)
{
    SCOPED(finder_free) Finder finder = finder_new(set->directions, set->count);
    double lowest_deg = 90, highest_deg = -90;
    for (size_t row = 0; row < set->count; row++) {
        lowest_deg = fmin(lowest_deg, set->directions[row].elevation_deg);
        highest_deg = fmax(highest_deg, set->directions[row].elevation_deg);
    }
    json_set_count(json, "directions", set->count);
    json_set_count(json, "distinct_directions", finder.distinct);
    json_set_number(json, "lowest_elevation_deg", lowest_deg);
    json_set_number(json, "highest_elevation_deg", highest_deg);
}

static void add_storage(const StoredSofa *stored, const Shells *shells, json_t *json)
{
    const HrirSet *set = &stored->set;
    OWNED char *distances = shells_text(shells);
    json_set_count(json, "taps", set->taps);
    json_set_number(json, "rate_hz", set->rate_hz);
    json_set_number(json, "duration_s", (double)set->taps / set->rate_hz);
    json_set_flag(json, "delays_apart", stored_sofa_has_delays(stored));
    json_set_text(json, "distances", stored->distance_unknown ? "not stated" : distances);
    json_object_set_new(json, "distances_m", json_from_numbers(shells->distances_m, shells->count));
}

static void add_verdict(const Renderer *renderer, const Suitability *suitability, json_t *verdicts)
{
    const bool takes = !suitability->faults.count;
    const StringList *reasons = takes ? &suitability->cautions : &suitability->faults;
    json_t *entry = json_add_object(verdicts, renderer->name);
    json_set_flag(entry, "takes", takes);
    json_object_set_new(entry, "reasons", json_from_list(reasons));
}

/* `findings` is NULL for a SOFA file that holds no usable HRTF. Returns how many renderers refuse it. */
static size_t add_verdicts(const SofaFindings *findings, json_t *json)
{
    json_t *verdicts = json_add_object(json, "renderers");
    size_t refusing = 0;
    for (const Renderer *renderer = renderers; renderer < renderers + renderer_count; renderer++) {
        if (renderer->product != PRODUCT_SOFA)
            continue;
        SCOPED(suitability_free)
        Suitability suitability = findings ? suitability_of(renderer, findings) : (Suitability){0};
        if (!findings)
            string_list_add(&suitability.faults,
                            "it needs intact responses of the convention " SOFA_HRIR_CONVENTION);
        refusing += suitability.faults.count > 0;
        add_verdict(renderer, &suitability, verdicts);
    }
    return refusing;
}

static bool describe_headphones(const char *path, json_t *json, Error *error)
{
    SCOPED(hrir_set_free) HrirSet seatings = {0};
    if (!sofa_read_headphones(path, &seatings, error))
        return false;
    OWNED double *deviations_db = seating_deviations_db(&seatings);
    OWNED char *input = quoted_for_shell(path);
    OWNED char *next_step =
        string_format("{{command export HRTF --headphones %s --for RENDERER -o OUT}} evens them out.", input);
    json_set_text(json, "input", path);
    add_attributes(&seatings.attributes, json);
    add_verdicts(NULL, json);
    json_set_count(json, "seatings", seatings.count);
    json_set_count(json, "taps", seatings.taps);
    json_set_number(json, "rate_hz", seatings.rate_hz);
    json_set_number(json, "deviation_db", peak_height(deviations_db, seatings.count));
    json_set_number(json, "imbalance_db", seatings_imbalance_db(&seatings));
    json_set_text(json, "next_step", next_step);
    return true;
}

bool info_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    OWNED char *path = sofa_input_path(request->operands.items[0]);
    SCOPED(stored_sofa_free) StoredSofa stored = {0};
    Reading reading;
    if (!request_reading(request, &reading, error))
        return false;
    if (sofa_holds_headphones(path))
        return describe_headphones(path, result->json, error);
    const double distance_m = reading.distance_m;
    const bool usable = stored_sofa_read(request->operands.items[0], &reading, &stored, error);
    if (!usable && !attributes_get(&stored.set.attributes, "SOFAConventions"))
        return false;
    result->showable = true;
    json_set_text(result->json, "input", path);
    add_attributes(&stored.set.attributes, result->json);
    if (!usable) {
        add_verdicts(NULL, result->json);
        return false;
    }
    SCOPED(shells_free) Shells shells = shells_find(&stored);
    add_storage(&stored, &shells, result->json);
    const SofaFindings findings = sofa_findings(path, &stored);
    add_directions(&stored.set, result->json);
    OWNED char *input = quoted_for_shell(path);
    OWNED char *next_step =
        shells.count > 1 ? string_format("{{command export %s --distance %.4g --for RENDERER -o OUT}}", input,
                                         distance_m > 0 ? distance_m : shells.distances_m[shells.count - 1])
                         : string_format("{{command export %s --for RENDERER -o OUT}}", input);
    string_append(&next_step, " mends it for any of them.");
    json_set_text(result->json, "next_step", add_verdicts(&findings, result->json) ? next_step : NULL);
    if (shells.count > 1 && distance_m == 0)
        return true;
    /* The reader has its say too: its warnings, and whether it finds that distance. */
    SCOPED(hrir_set_free) HrirSet set = {0};
    if (!stored_sofa_repair(&stored, path, &set, error))
        return false;
    warn_of_faults(&set, path, "{{command export}} leaves them out");
    warn_of_gain(&set, path);
    if (shells.count > 1) {
        add_directions(&stored.set, json_add_object(result->json, "all_distances"));
        json_set_number(result->json, "distance_m", distance_m);
        add_directions(&set, result->json);
    }
    return true;
}
