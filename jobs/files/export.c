#include <string.h>

#include "core/limits.h"
#include "core/number.h"
#include "export/export.h"
#include "export/headphones.h"
#include "export/next_step.h"
#include "export/wav_folder.h"
#include "formats/file.h"
#include "formats/sofa/stored.h"
#include "formats/subject_mark.h"
#include "jobs/batch/batch.h"
#include "jobs/hrtf_options.h"
#include "jobs/jobs.h"
#include "jobs/output_guard.h"

enum { LEAST_TAPS = 8, SPARSE_DIRECTIONS = 150 };

static bool read_options(const Request *request, ExportOptions *options, Grid *grid, HrirSet *headphones,
                         Error *error)
{
    const char *grid_name = request_text(request, "grid"), *filter = request_text(request, "headphones");
    double taps = 0;
    *options = (ExportOptions){.grid = grid_name ? grid : NULL,
                               .method = request_text(request, "method"),
                               .invert_right = request_has(request, "invert-right"),
                               .balance = request_has(request, "balance"),
                               .diffuse_field = request_has(request, "diffuse-field"),
                               .minimum_phase = request_has(request, "minimum-phase"),
                               .normalise = request_has(request, "normalise"),
                               .keep_level = request_has(request, "keep-level"),
                               .headphones = filter ? headphones : NULL};
    if (!renderer_find(request_text(request, "for"), &options->renderer, error) ||
        !request_number(request, "rate", UNIT_HERTZ, LIMIT_RATE_MIN_HZ, LIMIT_RATE_MAX_HZ, &options->rate_hz,
                        error) ||
        !request_number(request, "length", UNIT_TAPS, LEAST_TAPS, LIMIT_TAPS, &taps, error))
        return false;
    if (taps != round(taps) || fabs(options->rate_hz - round(options->rate_hz)) > 1e-6)
        return REFUSE(error,
                      "{{option length}} and {{option rate}} must be whole numbers, of taps and of hertz");
    options->taps = (size_t)taps;
    options->rate_hz = round(options->rate_hz);
    return (!grid_name || request_grid(request, grid_name, grid, error)) &&
           (!filter || headphones_read(filter, headphones, error));
}

/* As request_hrtf, but what the reader mends counts among the changes. */
static bool read_input(const Request *request, const char *path, HrirSet *set, StringList *changes,
                       Error *error)
{
    SCOPED(stored_sofa_free) StoredSofa stored = {0};
    Reading reading;
    if (!request_reading(request, &reading, error) || !stored_sofa_read(path, &reading, &stored, error) ||
        !stored_sofa_repair(&stored, path, set, error))
        return false;
    *changes = stored.changes;
    stored.changes = (StringList){0};
    return true;
}

static bool read_prior(const Request *request, Prior *prior, ExportOptions *options, Error *error)
{
    const char *path = request_text(request, "prior");
    options->prior = path ? prior : NULL;
    return !path || prior_read(path, prior, error);
}

static void add_headroom(const Renderer *renderer, Headroom needed, json_t *json)
{
    json_set_number(json, "headroom_db", fmax(ceil(needed.tone_db), 0));
    json_set_number(json, "headroom_bound_db", fmax(ceil(needed.bound_db), 0));
    json_set_number(json, "headroom_given_db",
                    renderer->mixer_gain > 0 ? floor(-gain_to_db(renderer->mixer_gain)) : 0);
}

static void tell(const char *output, const Renderer *renderer, const HrirSet *set, const StringList *changes,
                 json_t *json)
{

    if (renderer->surround)
        add_headroom(renderer, export_headroom(renderer, set, output), json);
    OWNED char *next_step = next_step_for(renderer, output);
    json_set_text(json, "next_step", next_step);
    json_set_text(json, "output", output);
    json_set_text(json, "renderer", renderer->name);
    json_set_count(json, "directions", set->count);
    json_set_count(json, "taps", set->taps);
    json_set_number(json, "rate_hz", set->rate_hz);
    json_object_set_new(json, "changes", json_from_list(changes));
    if (renderer->config) {
        OWNED char *config = renderer->config(output, set->distances_m[0]);
        json_set_text(json, "config", config);
    }
}

/* A batch's table has no room for a config, so that goes beside its file. */
static char *config_path_for(const Request *request, const Renderer *renderer, const char *output)
{
    if (!renderer->config || !batch_is_asked(request, ".sofa"))
        return NULL;
    return string_format("%.*s.conf", (int)(strlen(output) - strlen(".sofa")), output);
}

static bool save_config(const char *path, json_t *json, Error *error)
{
    const char *config = json_get_text(json, "config");
    json_set_text(json, "config_file", path);
    return file_write(path, config, strlen(config), error);
}

static bool export_file(const Request *request, const char *input, const char *output, const void *given,
                        json_t *json, Error *error)
{
    const ExportOptions *options = given;
    const Renderer *renderer = options->renderer;
    SCOPED(hrir_set_free) HrirSet set = {0};
    SCOPED(string_list_free) StringList changes = {0};
    OWNED char *config_path = config_path_for(request, renderer, output);
    if ((renderer->product == PRODUCT_WAV_FOLDER && !wav_folder_check(output, error)) ||
        !read_input(request, input, &set, &changes, error) ||
        !output_claim(output, input, CLAIM_KEEPS, &set, error) ||
        (config_path && !output_may_replace(request, config_path, ".conf", error)) ||
        !export_set(&set, options, output, &changes, error) ||
        !subject_mark_add(output, renderer_extension(renderer), &set.attributes, error))
        return false;
    if (renderer->product == PRODUCT_SOFA && !options->grid && set.count < SPARSE_DIRECTIONS)
        notice(NOTICE_INFO,
               "with only %zu directions, a moving source will jump; {{option grid sphere:3}} fills the gaps",
               set.count);
    tell(output, renderer, &set, &changes, json);
    return !config_path || save_config(config_path, json, error);
}

bool export_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    SCOPED(grid_free) Grid grid = {0};
    SCOPED(hrir_set_free) HrirSet headphones = {0};
    SCOPED(prior_free) Prior prior = {0};
    ExportOptions options;
    return read_options(request, &options, &grid, &headphones, error) &&
           read_prior(request, &prior, &options, error) && export_check(&options, error) &&
           batch_run(request, &(Task){renderer_extension(options.renderer), export_file, &options}, result,
                     error);
}
