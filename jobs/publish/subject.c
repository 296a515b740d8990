#include "jobs/publish/subject.h"

#include <glib/gstdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/host.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/signal/resample.h"
#include "export/delays.h"
#include "formats/checksum.h"
#include "formats/session/copies.h"
#include "formats/session/headphones.h"
#include "formats/sofa/sofa.h"
#include "jobs/chain/chain.h"
#include "jobs/chain/choices.h"
#include "jobs/output_guard.h"
#include "jobs/publish/anonymous.h"
#include "jobs/publish/folder.h"
#include "process/equalise.h"

typedef struct {
    const Request *request;
    const Database *database;
    const char *id;
    Session session;
    json_t *choices, *record;
    double rate_hz; /* of the session's own results */
    Results results;
    HrirSet raw, headphones;
} Subject;

static void subject_free(Subject *subject)
{
    results_free(&subject->results);
    hrir_set_free(&subject->raw);
    hrir_set_free(&subject->headphones);
    session_free(&subject->session);
    json_decref(subject->choices);
    json_decref(subject->record);
}

static void add_checksum(char **text, const char *folder, const char *name)
{
    OWNED char *path = name ? path_join(folder, name) : NULL;
    string_append(text, "%s\n", path ? sha256_of_file(path).text : "");
}

/* Of all that the files depend on. The journal stands for the takes, whose checksums it holds. */
static Sha256 fingerprint(const Subject *subject)
{
    const Database *database = subject->database;
    const char *folder = subject->session.folder, *prior = subject->session.config.output.prior;
    OWNED char *choices = json_dumps(subject->choices, JSON_SORT_KEYS);
    OWNED char *headphones = session_headphones_path(folder);
    OWNED char *calibration = session_calibration_folder(folder);
    GStatBuf status = {0}; /* a prior is too large to be read for each subject */
    if (prior)
        g_stat(prior, &status);
    OWNED char *text =
        string_format("%s\n%s\n%s\n%s\n%s\n%s\n%d %s %lld %lld\n", HRTFRIG_VERSION, subject->id,
                      database->name, database->license, database->organization, database->contact,
                      database->raw, choices, (long long)status.st_size, (long long)status.st_mtime);
    for (size_t i = 0; i < database->rate_count; i++)
        string_append(&text, "%g\n", database->rates_hz[i]);
    add_checksum(&text, folder, "journal");
    add_checksum(&text, calibration, "reference.json");
    add_checksum(&text, ".", headphones);
    return sha256_of_bytes(text, strlen(text));
}

static bool is_intact(const char *folder, json_t *record)
{
    const char *name;
    json_t *sum;
    json_object_foreach(json_object_get(record, "files"), name, sum)
    {
        OWNED char *path = path_join(folder, name);
        if (g_strcmp0(json_string_value(sum), sha256_of_file(path).text) != 0)
            return false;
    }
    return true;
}

/* The variants come from the free field at the recorded rate, whatever the session's own results are. */
static bool examine(Subject *subject, Error *error)
{
    Config *config = &subject->session.config;
    OWNED char *headphones = session_headphones_path(subject->session.folder);
    subject->rate_hz = config->output.rate_hz ? config->output.rate_hz : config->audio.rate_hz;
    config->processing.equalisation = EQUALISE_FREE_FIELD;
    config->output.taps = (int)ceil(config->output.taps * (config->audio.rate_hz / subject->rate_hz));
    config->output.rate_hz = 0;
    const ChainRequest chain = {subject->choices, .raw = subject->database->raw ? &subject->raw : NULL};
    return chain_examine(&subject->session, &chain, &subject->results, error) &&
           (!headphones || sofa_read_headphones(headphones, &subject->headphones, error));
}

static bool write_file(const Subject *subject, const char *name, const HrirSet *set, bool of_headphones,
                       Error *error)
{
    OWNED char *path = path_join(subject->database->folder, name);
    if (!output_may_replace(subject->request, path, ".sofa", error) ||
        !(of_headphones ? sofa_write_headphones : sofa_write)(path, set, error))
        return false;
    json_set_text(json_object_get(subject->record, "files"), name, sha256_of_file(path).text);
    return true;
}

static bool write_variant(const Subject *subject, const char *kind, HrirSet *set, Error *error)
{
    const char *id = subject->id;
    OWNED char *name = string_format("%s/%s_%s_%.0f.sofa", id, id, kind, set->rate_hz);
    OWNED char *words = g_strdelimit(string_copy(kind), "_", ' ');
    attributes_set(&set->attributes, "Title", "%s, %s: %s%s", subject->database->name, id, words,
                   subject->session.simulated ? " (simulated)" : "");
    return write_file(subject, name, set, !strcmp(kind, "headphones"), error);
}

static bool write_equalised(const Subject *subject, const char *origin, const char *variant, HrirSet *set,
                            Error *error)
{
    OWNED char *kind = string_format("%s_%s", origin, variant);
    return write_variant(subject, kind, set, error);
}

static void make_diffuse_field(HrirSet *set)
{
    if (is_diffuse_field(set))
        return;
    equalise_diffuse_field(set);
    attributes_add_line(&set->attributes, "History", "hrtfrig publish: equalised for the diffuse field");
}

/* Without a reference there is no free field, and the diffuse field takes its place. `head` names one more
 * copy of that first variant, or is NULL. */
static bool write_variants(const Subject *subject, const char *origin, HrirSet *set, const char *head,
                           Error *error)
{
    const bool free_field = !g_strcmp0(attributes_get(&set->attributes, "Equalisation"), "free-field");
    if (!free_field)
        make_diffuse_field(set);
    if (!write_equalised(subject, origin, free_field ? "free-field" : "diffuse-field", set, error) ||
        (head && !write_file(subject, head, set, false, error)))
        return false;
    if (free_field) {
        SCOPED(hrir_set_free) HrirSet diffuse = hrir_set_subset(set, NULL, set->count);
        make_diffuse_field(&diffuse);
        if (!write_equalised(subject, origin, "diffuse-field", &diffuse, error))
            return false;
    }
    delays_minimum_phase(set);
    attributes_set(&set->attributes, "CommonDelay", "removed with the excess phase");
    attributes_add_line(&set->attributes, "History",
                        "hrtfrig publish: made minimum-phase, with the interaural delays kept");
    return write_equalised(subject, origin, "minimum-phase", set, error);
}

/* An empty set stays empty. */
static bool public_copy(const Subject *subject, const HrirSet *set, double rate_hz, HrirSet *copy,
                        Error *error)
{
    OWNED char *line = string_format("hrtfrig publish: resampled from %g to %g Hz", set->rate_hz, rate_hz);
    if (!set->count)
        return true;
    if (rate_hz == set->rate_hz)
        *copy = hrir_set_subset(set, NULL, set->count);
    else if (hrir_set_resample(set, rate_hz, copy, error))
        attributes_add_line(&copy->attributes, "History", line);
    else
        return false;
    anonymise(&copy->attributes, subject->database, subject->id, &subject->session.config);
    return true;
}

static bool write_rate(const Subject *subject, double rate_hz, bool highest, Error *error)
{
    SCOPED(hrir_set_free) HrirSet measured = {0}, fitted = {0}, raw = {0}, headphones = {0};
    OWNED char *head = highest ? string_format("%s.sofa", subject->id) : NULL;
    if (!public_copy(subject, &subject->results.measured, rate_hz, &measured, error) ||
        !public_copy(subject, &subject->results.hrtf, rate_hz, &fitted, error) ||
        !public_copy(subject, &subject->raw, rate_hz, &raw, error) ||
        !public_copy(subject, &subject->headphones, rate_hz, &headphones, error))
        return false;
    json_set_text(subject->record, "credits", attributes_get(&fitted.attributes, "PriorCredits"));
    return write_variants(subject, "measured", &measured, head, error) &&
           (!fitted.count || write_variants(subject, "fitted", &fitted, NULL, error)) &&
           (!raw.count || write_variant(subject, "measured_raw", &raw, error)) &&
           (!headphones.count || write_variant(subject, "headphones", &headphones, error));
}

static char *describe_rig(const Session *session, const HrirSet *measured)
{
    const Config *config = &session->config;
    const Attributes *applied = &measured->attributes;
    char *text = string_format("Origin: %s.", attributes_get(applied, "Origin"));
    if (!session_is_imported(session))
        string_append(&text, " Loudspeakers: %zu%s.", config->table.count,
                      config->turntable.driver ? ", and the subject is turned" : "");
    string_append(&text, "%s Distance: %.2f m. Rate: %d Hz. Sweep: %s. Reference: %s.",
                  session_has_free_head(session) ? " The head moves freely, and is tracked." : "",
                  median(measured->distances_m, measured->count), config->audio.rate_hz,
                  attributes_get(applied, "Sweep"),
                  g_strcmp0(attributes_get(applied, "Equalisation"), "free-field") ? "none" : "yes");
    return g_strdelimit(text, "\n", ' ');
}

static char *describe_fit(const Results *results)
{
    const char *heads = attributes_get(&results->hrtf.attributes, "PriorHeads");
    char *text =
        string_format("Low extension: %s.", attributes_get(&results->measured.attributes, "LowExtension"));
    if (results->hrtf.count)
        string_append(&text, " Fitted to %zu directions by hrtfrig's method %s.", results->hrtf.count,
                      results->fit.method);
    if (heads)
        string_append(&text, " The fit has a prior of %s other heads.", heads);
    return text;
}

static bool write_all(Subject *subject, Error *error)
{
    const Database *database = subject->database;
    const size_t count = max_size(database->rate_count, 1);
    OWNED char *rig = describe_rig(&subject->session, &subject->results.measured);
    OWNED char *fit = describe_fit(&subject->results);
    json_set_text(subject->record, "rig", rig);
    json_set_text(subject->record, "fit", fit);
    json_add_object(subject->record, "files");
    if (!subject_remove(database->folder, subject->id, error) ||
        !subject_record_write(database->folder, subject->id, subject->record, error))
        return false;
    for (size_t i = 0; i < count; i++)
        if (!write_rate(subject, database->rate_count ? database->rates_hz[i] : subject->rate_hz,
                        i + 1 == count, error))
            return false;
    return true;
}

/* The chain's own were told when the session was measured, and would come again for every subject. */
static void forget_warnings_from(size_t first)
{
    StringList *warnings = &host_current()->warnings;
    while (warnings->count > first)
        free(warnings->items[--warnings->count]);
}

static bool answer(json_t *json, const char *state, json_t *record)
{
    json_set_text(json, "state", state);
    json_object_set(json, "record", record);
    return true;
}

bool publish_subject(const Request *request, const char *session, const char *id, const void *database,
                     json_t *json, Error *error)
{
    SCOPED(subject_free)
    Subject subject = {request, database, id, .choices = json_object(), subject_record_new()};
    const char *folder = subject.database->folder;
    if (!choices_reopen(session, &subject.session, subject.choices, error))
        return false;
    const Sha256 inputs = fingerprint(&subject);
    SCOPED(json_release) json_t *earlier = subject_record_read(folder, id);
    if (!strcmp(json_get_text(earlier, "fingerprint"), inputs.text) && is_intact(folder, earlier))
        return answer(json, "unchanged", earlier);

    const size_t told = host_current()->warnings.count;
    if (!examine(&subject, error))
        return false;
    json_t *row = results_overview_row(&subject.results);
    anonymise_row(row, id, &subject.session.config);
    json_object_set_new(subject.record, "row", row);
    if (subject.results.verdict.grade == VERDICT_BAD)
        return answer(json, "left-out", subject.record);
    forget_warnings_from(told);
    if (!write_all(&subject, error))
        return false;
    json_set_text(subject.record, "fingerprint", inputs.text);
    return subject_record_write(folder, id, subject.record, error) && answer(json, "made", subject.record);
}
