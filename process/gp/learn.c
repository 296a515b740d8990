#include "process/gp/learn.h"

#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "formats/sofa/sofa.h"
#include "process/gp/features.h"
#include "process/screen/screen.h"
#include "process/screen/silence.h"
#include "process/select.h"

enum { FEWEST_DIRECTIONS = 12, FEWEST_TAPS = 16, CREDIT_BYTES = 1000 };

#define ROUGH_BIN_HZ 180.0 /* resolves the notches of a pinna, and the ripple of a shoulder */
#define TOP_HZ 20600.0
#define LOWEST_TOP_HZ 16000.0

static bool find_files(const StringList *sources, StringList *paths, Error *error)
{
    for (size_t i = 0; i < sources->count; i++) {
        const char *source = sources->items[i];
        const size_t before = paths->count;
        SCOPED(string_list_free) StringList names = {0};
        if (!path_exists(source))
            return REFUSE(error, "%s does not exist; check the path", source);
        OWNED char *journal = path_join(source, "journal");
        if (!path_is_folder(source) || path_exists(journal)) /* a session is one head */
            string_list_add(paths, "%s", source);
        else if (!folder_list(source, &names, error))
            return false;
        for (size_t j = 0; j < names.count; j++) {
            OWNED char *path = path_join(source, names.items[j]);
            if (path_has_extension(path, ".sofa"))
                string_list_add(paths, "%s", path);
        }
        if (paths->count == before && sources->count > 1)
            WARN("there is no .sofa file in %s, so it adds nothing", source);
    }
    if (paths->count > LIMIT_PRIOR_HEADS)
        return REFUSE(error, "%zu files are more than the limit of %d heads; use some of them", paths->count,
                      LIMIT_PRIOR_HEADS);
    return paths->count || REFUSE(error, "there is no .sofa file in %s; name the folder that holds the files",
                                  sources->items[0]);
}

static char *credits_of(const HrirSet *set)
{
    static const char *const names[] = {"DatabaseName", "Organization", "AuthorContact", "License",
                                        "References"};
    char *credits = NULL;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const char *value = attributes_get(&set->attributes, names[i]);
        size_t length = 0;
        while (value && value[length] && length < CREDIT_BYTES && utf8_length(value + length))
            length += utf8_length(value + length);
        if (length)
            string_append(&credits, "%s%s: %.*s", credits ? "; " : "", names[i], (int)length, value);
    }
    return credits ? credits : string_copy("");
}

static bool check_head(const HrirSet *set, const PriorWriter *writer, Error *error)
{
    if (set->count < FEWEST_DIRECTIONS || set->taps < FEWEST_TAPS)
        return REFUSE(error, "it has %zu directions of %zu taps, and a prior needs at least %d of %d",
                      set->count, set->taps, FEWEST_DIRECTIONS, FEWEST_TAPS);
    if (set->rate_hz / 2 < fmin(LOWEST_TOP_HZ, ((double)writer->bins - 1) * writer->bin_hz))
        return REFUSE(error, "its rate of %.0f Hz leaves out the treble that the other heads have",
                      set->rate_hz);
    const Silence silence = silence_of(set);
    if (silence.dead[EAR_LEFT] || silence.dead[EAR_RIGHT])
        return REFUSE(error, "a prior needs both ears");
    for (size_t i = 0; i < set->count * EARS; i++) {
        const double power = energy(set->samples + i * set->taps, set->taps);
        if (!(power > 1e-20 && power < 1e20))
            return REFUSE(error, "its response from azimuth %.0f, elevation %.0f is %s",
                          set->directions[i / EARS].azimuth_deg, set->directions[i / EARS].elevation_deg,
                          power < 1 ? "silent" : "far too loud");
    }
    return true;
}

/* A head whose rate is too low for the top bins repeats its last level there. */
static int16_t *stored_levels(const HrirSet *set, const PriorWriter *writer)
{
    const size_t known = min_size(writer->bins, (size_t)(set->rate_hz / 2 / writer->bin_hz) + 1);
    SCOPED(matrix_free) Matrix levels = levels_at(set, writer->bin_hz, known);
    int16_t *stored = NEW(int16_t, levels.rows * writer->bins);
    for (size_t i = 0; i < levels.rows; i++)
        for (size_t k = 0; k < writer->bins; k++) {
            const double steps = matrix_row(&levels, i)[min_size(k, known - 1)] / PRIOR_LEVEL_STEP_DB;
            stored[i * writer->bins + k] = (int16_t)lrint(clamp(steps, INT16_MIN, INT16_MAX));
        }
    return stored;
}

static bool add_head(PriorWriter *writer, const char *path, const HrirSet *set, Error *error)
{
    if (!writer->head_count) { /* bins of a power-of-two transform, which most subjects at this rate share */
        writer->bin_hz = set->rate_hz / exp2(round(log2(set->rate_hz / ROUGH_BIN_HZ)));
        writer->bins = (size_t)(fmin(TOP_HZ, set->rate_hz / 2) / writer->bin_hz) + 1;
    }
    const size_t samples = set->count * EARS * set->taps;
    OWNED float *responses = NEW(float, samples);
    for (size_t i = 0; i < samples; i++)
        responses[i] = (float)set->samples[i];
    OWNED char *credits = credits_of(set);
    OWNED PriorCues *cues = cues_measure(set);
    OWNED int16_t *levels = stored_levels(set, writer);
    const PriorHead head = {set->count,      set->taps, set->rate_hz,    median(set->distances_m, set->count),
                            path_name(path), credits,   set->directions, cues,
                            levels,          responses};
    return prior_writer_add(writer, &head, error);
}

static bool read_head(const char *path, double distance_m, const PriorWriter *writer, HrirSet *head,
                      Error *error)
{
    SCOPED(hrir_set_free) HrirSet set = {0};
    if (!sofa_read(path, distance_m, &set, error))
        return false;
    warn_of_faults(&set, path, "they are left out of the prior");
    remove_silence(&set);
    *head = merge_repeats(&set);
    return check_head(head, writer, error) || FAIL_AT(error, "%s", path);
}

bool prior_learn(const StringList *sources, double distance_m, const char *output, Learning *learning,
                 Error *error)
{
    SCOPED(string_list_free) StringList paths = {0};
    SCOPED(prior_writer_free) PriorWriter writer = {0};
    if (!find_files(sources, &paths, error))
        return false;
    for (size_t i = 0; i < paths.count; i++)
        if (path_is_same_file(paths.items[i], output))
            return REFUSE(error, "the output would replace %s; choose another name", paths.items[i]);
    if (!prior_writer_begin(&writer, output, error))
        return false;
    for (size_t i = 0; i < paths.count; i++) {
        SCOPED(hrir_set_free) HrirSet head = {0};
        Error cause = {0};
        const bool usable = read_head(paths.items[i], distance_m, &writer, &head, &cause);
        if (!usable)
            WARN("skipped %s%s%s", strstr(cause.message, paths.items[i]) ? "" : paths.items[i],
                 strstr(cause.message, paths.items[i]) ? "" : ": ", cause.message);
        else if (!add_head(&writer, paths.items[i], &head, error))
            return false;
        string_list_add(usable ? &learning->used : &learning->skipped, "%s", paths.items[i]);
        notice_progress("Learning", i + 1, paths.count);
    }
    if (!writer.head_count)
        return REFUSE(error, "no file could be used, so there is no prior; the warnings say why");
    SCOPED(prior_free) Prior written = {0};
    if (!prior_writer_commit(&writer, error) || !prior_read(output, &written, error))
        return false;
    learning->credits = prior_credits(&written);
    return true;
}

void learning_free(Learning *learning)
{
    string_list_free(&learning->used);
    string_list_free(&learning->skipped);
    string_list_free(&learning->credits);
}
