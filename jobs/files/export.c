#include <string.h>

#include "core/limits.h"
#include "core/number.h"
#include "export/export.h"
#include "export/headphones.h"
#include "export/next_step.h"
#include "export/wav_folder.h"
#include "formats/file.h"
#include "formats/sofa/sofa.h"
#include "formats/sofa/stored.h"
#include "formats/subject_mark.h"
#include "jobs/batch/batch.h"
#include "jobs/chain/headphones.h"
#include "jobs/chain/room_takes.h"
#include "jobs/hrtf_options.h"
#include "jobs/jobs.h"
#include "jobs/output_guard.h"
#include "process/equalise.h"

enum { LEAST_TAPS = 8, SPARSE_DIRECTIONS = 150 };

static bool read_options(const Request *request, ExportOptions *options, Grid *grid, HrirSet *headphones,
                         Error *error)
{
    const char *grid_name = request_text(request, "grid"), *filter = request_text(request, "headphones");
    const char *room = request_text(request, "room"), *layout = request_text(request, "layout");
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
    if (!renderer_find(request_text(request, "for"), request_text(request, "output"), &options->renderer,
                       error) ||
        (room && !room_find(room, &options->room, error)) ||
        (layout && !layout_named(layout, &options->layout, error)) ||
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

/* A config's gain leaves room for a full-scale tone in all channels at once. */
static void tell_mix(const ExportOptions *options, const HrirSet *set, const char *output, json_t *json)
{
    const Headroom needed = export_headroom(options, set, output);
    const double headroom_db = fmax(ceil(needed.tone_db), 0);
    json_set_text(json, "layout", options->layout.name);
    json_set_number(json, "headroom_db", headroom_db);
    json_set_number(json, "headroom_bound_db", fmax(ceil(needed.bound_db), 0));
    json_set_number(json, "headroom_given_db", options->renderer->config ? headroom_db : 0);
    if (!options->renderer->config)
        return;
    OWNED char *config = options->renderer->config(
        &(Sink){output, &options->layout, set->rate_hz, set->distances_m[0], 0 - headroom_db});
    json_set_text(json, "config", config);
}

static void tell(const char *output, const ExportOptions *options, const HrirSet *set,
                 const StringList *changes, json_t *json)
{
    const Renderer *renderer = options->renderer;
    if (renderer->surround)
        tell_mix(options, set, output, json);
    OWNED char *next_step = next_step_for(renderer, output);
    json_set_text(json, "next_step", next_step);
    json_set_text(json, "output", output);
    json_set_text(json, "renderer", renderer->name);
    json_set_count(json, "directions", set->count);
    json_set_count(json, "taps", set->taps);
    json_set_number(json, "rate_hz", set->rate_hz);
    json_object_set_new(json, "changes", json_from_list(changes));
    json_set_text(json, "room", options->room.name);
}

/* A WAV file is of no use without its config, and a batch's table has no room for one. */
static char *config_path_for(const Request *request, const Renderer *renderer, const char *output)
{
    if (!renderer->config || (renderer->product == PRODUCT_SOFA && !batch_is_asked(request, ".sofa")))
        return NULL;
    const char *dot = strrchr(path_name(output), '.');
    return string_format("%.*s%s", (int)(dot ? dot - output : (long)strlen(output)), output,
                         renderer->config_extension);
}

static bool check_config_path(const Request *request, const Renderer *renderer, const char *path,
                              const char *output, Error *error)
{
    if (!strcmp(path, output))
        return REFUSE(error,
                      "the output %s is the WAV file, and its config goes beside it; end its name in .wav",
                      output);
    return output_may_replace(request, path, renderer->config_extension, error);
}

static bool save_config(const char *path, json_t *json, Error *error)
{
    OWNED char *config = string_format(SINK_FIRST_LINE "%s", json_get_text(json, "config"));
    json_set_text(json, "config_file", path);
    return file_write(path, config, strlen(config), error);
}

static bool read_room(const char *input, ExportOptions *options, double rate_hz, RoomTakes *takes,
                      Error *error)
{
    SCOPED(grid_free) Grid speakers = layout_grid(&options->layout);
    options->room.measured = takes;
    return !options->room.name || options->room.made ||
           room_takes_read(input, options->grid ? options->grid : &speakers, rate_hz, takes, error);
}

static bool export_hrtf(const Request *request, const char *input, const char *output, ExportOptions options,
                        HrirSet *set, StringList *changes, Error *error)
{
    SCOPED(room_takes_free) RoomTakes takes = {0};
    SCOPED(hrir_set_free) HrirSet suited = {0};
    if (!read_input(request, input, set, changes, error) ||
        !output_claim(output, input, CLAIM_KEEPS, set, error))
        return false;
    if (headphones_are_measured(options.headphones) && is_diffuse_field(set)) {
        options.headphones = &suited;
        if (!headphones_for_file(request_text(request, "headphones"), input, set, &suited, error))
            return false;
    }
    if (!read_room(input, &options, set->rate_hz, &takes, error) ||
        !export_set(set, &options, output, changes, error))
        return false;
    if (options.renderer->product == PRODUCT_SOFA && !options.grid && !request_has(request, "layout") &&
        !options.room.name && set->count < SPARSE_DIRECTIONS)
        notice(NOTICE_INFO,
               "with only %zu directions, a moving source will jump; {{option grid sphere:3}} fills the gaps",
               set->count);
    return true;
}

static bool export_headphones(const Request *request, const char *input, const char *output,
                              ExportOptions *options, HrirSet *filter, StringList *changes, Error *error)
{
    static const char *const of_heads[] = {"layout",        "room",    "grid",         "headphones",
                                           "diffuse-field", "balance", "invert-right", "normalise"};
    if (options->renderer->product != PRODUCT_PAIRS && options->renderer->product != PRODUCT_WAV_FOLDER)
        return REFUSE(
            error,
            "%s holds headphones, and %s needs a head; export the HRTF and give this file as {{option "
            "headphones}}. Its filter alone goes to wav, mpv, equalizer-apo or pipewire-convolver",
            input, options->renderer->name);
    for (size_t i = 0; i < COUNT_OF(of_heads); i++)
        if (request_has(request, of_heads[i]))
            return REFUSE(error, "%s holds headphones, and {{option %s}} is for a head; leave it out", input,
                          of_heads[i]);
    return layout_named("stereo", &options->layout, error) && headphones_read(input, filter, error) &&
           output_claim(output, input, CLAIM_KEEPS, filter, error) &&
           export_filter(filter, options, output, changes, error);
}

static bool export_file(const Request *request, const char *input, const char *output, const void *given,
                        json_t *json, Error *error)
{
    ExportOptions options = *(const ExportOptions *)given;
    const Renderer *renderer = options.renderer;
    SCOPED(hrir_set_free) HrirSet set = {0};
    SCOPED(string_list_free) StringList changes = {0};
    OWNED char *config_path = config_path_for(request, renderer, output);
    if ((renderer->product == PRODUCT_WAV_FOLDER && !wav_folder_check(output, error)) ||
        (config_path && !check_config_path(request, renderer, config_path, output, error)) ||
        !(sofa_holds_headphones(input)
              ? export_headphones(request, input, output, &options, &set, &changes, error)
              : export_hrtf(request, input, output, options, &set, &changes, error)) ||
        !subject_mark_add(output, renderer_extension(renderer), &set.attributes, error))
        return false;
    tell(output, &options, &set, &changes, json);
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
