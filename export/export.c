#include "export/export.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/signal/fft.h"
#include "core/signal/resample.h"
#include "core/sphere/finder.h"
#include "export/delays.h"
#include "export/directions.h"
#include "export/headphones.h"
#include "export/regrid.h"
#include "export/surround.h"
#include "export/wav_folder.h"
#include "formats/mhr.h"
#include "formats/sofa/libmysofa.h"
#include "formats/sofa/sofa.h"
#include "process/balance.h"
#include "process/coverage.h"
#include "process/equalise.h"
#include "process/screen/contradicted.h"
#include "process/screen/screen.h"
#include "process/screen/silence.h"
#include "process/select.h"
#include "process/upsample.h"

#define AUDIBLE_CUT 0.01 /* of the energy */
#define RUINOUS_CUT 0.5
#define EAR_LAG_S 0.0013       /* the lead of the earliest onset, and how much later the far ear's comes */
#define ROOM_S 0.024           /* longer responses hold one */
#define SHORTEST_PAIR_S 0.0013 /* even at minimum phase, the far ear needs this long */

typedef struct {
    HrirSet *set;
    const ExportOptions *options;
    const Renderer *renderer;
    StringList *changes;
    double lost_early;      /* the share of the energy that was cut off before the fit */
    double *delays_samples; /* once they are out of the responses */
} Job;

static UpsampleOptions fit_options(const ExportOptions *options)
{
    UpsampleOptions fit = UPSAMPLE_DEFAULTS;
    fit.method = options->method;
    fit.prior = options->prior;
    /* The screen has warned of contradicted directions, and an .mhr has no place to record them. */
    fit.placed = options->renderer->product == PRODUCT_MHR;
    return fit;
}

static bool settle_layout(ExportOptions *options, Error *error)
{
    const Renderer *renderer = options->renderer;
    SpeakerLayout *layout = &options->layout;
    if ((options->room.name || layout->count) && (renderer->rings || renderer->most_taps))
        return REFUSE(error,
                      "OpenAL Soft takes short responses from all around, and places the loudspeakers "
                      "itself; leave out {{option %s}}",
                      options->room.name ? "room" : "layout");
    if (options->room.name && options->minimum_phase)
        return REFUSE(error,
                      "{{option minimum-phase}} would pull the room into the direct sound; leave it out");
    if (renderer->product == PRODUCT_HESUVI && layout->count > layout_with_channels(8).count)
        return REFUSE(error, "HeSuVi's file has no loudspeakers above the horizon; choose another {{option "
                             "layout}}, or {{option for equalizer-apo}}");
    /* HeSuVi needs all its channels, and those of stereo are among them. */
    const bool usual = layout->count ? renderer->product == PRODUCT_HESUVI && layout->count == 2
                                     : renderer->surround || (options->room.name && !options->grid);
    return !usual || layout_named(USUAL_LAYOUT, layout, error);
}

bool export_check(ExportOptions *options, Error *error)
{
    const Renderer *renderer = options->renderer;
    if (!settle_layout(options, error))
        return false;
    if (options->rate_hz > 0 && renderer->highest_rate_hz > 0 &&
        (options->rate_hz < renderer->lowest_rate_hz || options->rate_hz > renderer->highest_rate_hz))
        return REFUSE(error, "%s needs a {{option rate}} from %g to %g Hz", renderer->name,
                      renderer->lowest_rate_hz, renderer->highest_rate_hz);
    if (options->taps && options->taps < renderer->least_taps)
        return REFUSE(error, "%s needs a {{option length}} of at least %zu taps", renderer->name,
                      renderer->least_taps);
    if (renderer->most_taps && (options->taps > renderer->most_taps || options->taps % MHR_TAPS_STEP))
        return REFUSE(error, "%s needs a {{option length}} of at most %zu taps, in steps of %d",
                      renderer->name, renderer->most_taps, MHR_TAPS_STEP);
    if (options->grid && !directions_check(renderer, options->grid, error))
        return false;
    const UpsampleOptions fit = fit_options(options);
    return upsample_check(&fit, error);
}

static void replace_set(Job *job, HrirSet *changed)
{
    hrir_set_free(job->set);
    *job->set = *changed;
}

/* First, so that no later step takes silence for a measurement. */
static bool screen(Job *job, Error *error __attribute__((unused)))
{
    HrirSet *set = job->set;
    if (job->options->invert_right) {
        invert_ear(set, EAR_RIGHT);
        string_list_add(job->changes, "inverted the polarity of the right ear");
    }
    warn_of_screening(set, NULL,
                      (ScreenRequest){"they are left out", .to_be_balanced = job->options->balance});
    warn_of_recorded_guess(set);
    warn_of_contradicted_rows(set);
    const size_t silent = remove_silence(set);
    if (silent)
        string_list_add(job->changes, "left out %zu silent direction%s", silent, silent == 1 ? "" : "s");
    return true;
}

static bool drop_repeats(Job *job, Error *error __attribute__((unused)))
{
    const HrirSet *set = job->set;
    SCOPED(finder_free) Finder finder = finder_new(set->directions, set->count);
    if (finder.distinct < set->count) {
        string_list_add(job->changes, "left out %zu repeats of a direction", set->count - finder.distinct);
        HrirSet changed = select_nearest(set, &(Grid){set->count, set->directions});
        replace_set(job, &changed);
    }
    return true;
}

static bool balance(Job *job, Error *error)
{
    const double imbalance_db = ears_imbalance_db(job->set);
    const Silence silence = silence_of(job->set);
    if (silence.dead[EAR_LEFT] || silence.dead[EAR_RIGHT])
        return REFUSE(error, "one ear is silent, which no gain can mend; leave out {{option balance}}");
    if (isnan(imbalance_db))
        return REFUSE(error, "no direction lies midway between the ears, and no two mirror each other, so "
                             "their gains cannot be compared; leave out {{option balance}}");
    ears_balance(job->set, imbalance_db);
    string_list_add(job->changes, "balanced the ears, of which the %s was %.1f dB louder",
                    imbalance_db > 0 ? "left" : "right", fabs(imbalance_db));
    return true;
}

/* Before any regridding, since it needs every direction. */
static bool equalise(Job *job, Error *error)
{
    if (job->options->balance && !balance(job, error))
        return false;
    const HrirSet *headphones = job->options->headphones;
    if (job->options->diffuse_field || (headphones && headphones_need_diffuse_field(headphones))) {
        equalise_diffuse_field(job->set);
        string_list_add(job->changes, "equalised for the diffuse field");
    }
    return true;
}

static bool check_asked_length(const Job *job, size_t directions, Error *error)
{
    const size_t most_taps = LIBMYSOFA_MAX_SAMPLES / (EARS * directions);
    if (job->renderer->loader != LOADER_OTHER && job->options->taps > most_taps)
        return REFUSE(error,
                      "%s loads at most %zu taps for %zu directions; choose a smaller {{option length}} or a "
                      "coarser {{option grid}}",
                      job->renderer->name, most_taps, directions);
    return hrir_set_check_size(directions, max_size(job->options->taps, 1), error);
}

/* A SOFA file keeps its other directions too, unless a room would make them too large. */
static bool keeps_only_loudspeakers(const ExportOptions *options)
{
    return options->layout.count && !options->grid &&
           (options->room.name || options->renderer->product != PRODUCT_SOFA);
}

static bool add_room(const Job *job, HrirSet *speakers, Error *error)
{
    const RoomChoice *room = &job->options->room;
    if (room->name)
        string_list_add(job->changes, "added the room '%s' behind the direct sound", room->name);
    return !room->name || room_add(room, job->set, speakers, error);
}

/* The room comes in here, since its reflections need the directions that are then given up. */
static bool change_directions(Job *job, Error *error)
{
    SCOPED(grid_free) Grid grid = {0};
    HrirSet changed = {0};
    Regridding outcome = {0};
    const SpeakerLayout *layout = &job->options->layout;
    SCOPED(grid_free) Grid speakers = layout_grid(layout);
    if (layout->count)
        surround_warn_of_gaps(job->set, layout);
    if (!directions_choose(job->renderer, job->set,
                           keeps_only_loudspeakers(job->options) ? &speakers : job->options->grid, layout,
                           &grid, job->changes, error))
        return false;
    if (grid.count && (!check_asked_length(job, grid.count, error) ||
                       !regrid(job->set, &grid, 0, fit_options(job->options), &changed, &outcome, error)))
        return false;
    if (!outcome.method && (job->options->method || job->options->prior))
        WARN("no direction has to be fitted, so %s has no effect",
             job->options->method ? "{{option method}}" : "{{option prior}}");
    if (!grid.count)
        return true;
    if (outcome.method)
        string_list_add(job->changes,
                        "regridded from %zu to %zu directions: %zu kept as they were, %zu fitted with %s",
                        job->set->count, grid.count, outcome.kept, grid.count - outcome.kept, outcome.method);
    else
        string_list_add(job->changes, "picked %zu of the %zu directions", grid.count, job->set->count);
    const bool done = add_room(job, &changed, error);
    replace_set(job, &changed);
    return done;
}

/* Renderers look for the nearest point in space, so unequal distances would give them wrong directions. */
static bool change_distance(Job *job, Error *error __attribute__((unused)))
{
    const Renderer *renderer = job->renderer;
    HrirSet *set = job->set;
    if (renderer->product != PRODUCT_SOFA && renderer->product != PRODUCT_MHR)
        return true;
    double distance_m = median(set->distances_m, set->count), largest_change_m = 0;
    if (renderer->farthest_m > 0)
        distance_m = clamp(distance_m, renderer->nearest_m, renderer->farthest_m);
    for (size_t row = 0; row < set->count; row++) {
        largest_change_m = fmax(largest_change_m, fabs(set->distances_m[row] - distance_m));
        set->distances_m[row] = distance_m;
    }
    if (largest_change_m > 0.0005)
        string_list_add(job->changes, "labelled every direction with a distance of %.4g m", distance_m);
    return true;
}

static double final_rate_hz(const Job *job)
{
    const Renderer *renderer = job->renderer;
    double rate_hz = job->options->rate_hz > 0     ? job->options->rate_hz
                     : renderer->usual_rate_hz > 0 ? renderer->usual_rate_hz
                                                   : round(job->set->rate_hz);
    if (renderer->highest_rate_hz > 0)
        rate_hz = clamp(rate_hz, renderer->lowest_rate_hz, renderer->highest_rate_hz);
    return rate_hz;
}

static bool change_rate(Job *job, Error *error)
{
    const double rate_hz = final_rate_hz(job);
    if (rate_hz == job->set->rate_hz)
        return true;
    HrirSet changed = {0};
    if (!hrir_set_resample(job->set, rate_hz, &changed, error))
        return false;
    string_list_add(job->changes, "resampled from %g to %g Hz, and so from %zu to %zu taps",
                    job->set->rate_hz, rate_hz, job->set->taps, changed.taps);
    replace_set(job, &changed);
    return true;
}

static void record_headphones(Attributes *attributes)
{
    const char *before = attributes_get(attributes, "Equalisation");
    if (before && *before && !string_same(before, "none"))
        attributes_set(attributes, "Equalisation", "%s, then a headphone filter", before);
    else
        attributes_set(attributes, "Equalisation", "a headphone filter");
}

static bool filter(Job *job, Error *error)
{
    if (job->options->headphones) {
        if (!headphones_apply(job->options->headphones, job->set, error))
            return false;
        record_headphones(&job->set->attributes);
        string_list_add(job->changes, "applied the headphone filter");
    }
    if (job->options->minimum_phase) {
        delays_minimum_phase(job->set);
        attributes_set(&job->set->attributes, "CommonDelay", "removed with the excess phase");
        string_list_add(job->changes, "made the responses minimum-phase, with their interaural delays kept");
    }
    return true;
}

static bool move_delays(Job *job, Error *error __attribute__((unused)))
{
    if (!job->renderer->delays_apart)
        return true;
    size_t common_delay = 0;
    job->delays_samples = delays_take_out(job->set, &common_delay);
    string_list_add(job->changes, "aligned the responses, and moved their delays to %s",
                    job->renderer->product == PRODUCT_SOFA ? "Data.Delay" : "a table");
    if (common_delay)
        string_list_add(job->changes, "delayed all responses by %zu samples, to align them without loss",
                        common_delay);
    return true;
}

static double share_after(const HrirSet *set, size_t taps)
{
    double late = 0;
    for (size_t i = 0; i < set->count * EARS; i++)
        late += energy(set->samples + i * set->taps + taps, set->taps - taps);
    return late / energy(set->samples, set->count * EARS * set->taps);
}

static const char *cure_for_cut(const Job *job)
{
    if (job->renderer->most_taps && (!job->options->taps || job->options->taps == job->renderer->most_taps))
        return job->options->minimum_phase ? "the format holds no more" : "add {{option minimum-phase}}";
    if (!job->options->taps)
        return "choose a coarser {{option grid}}, which leaves room for more";
    if (job->options->minimum_phase || (double)job->options->taps < SHORTEST_PAIR_S * job->set->rate_hz)
        return "choose a greater {{option length}}";
    return "choose a greater {{option length}}, or add {{option minimum-phase}}";
}

static bool check_loss(const Job *job, size_t taps, double lost, Error *error)
{
    return lost <= RUINOUS_CUT || REFUSE(error, "%zu taps would cut off %.0f %% of the responses' energy; %s",
                                         taps, 100 * lost, cure_for_cut(job));
}

/* The format holds about 3 ms of each response, and fitting all of a room's would take minutes. */
static bool drop_tails(Job *job, Error *error)
{
    HrirSet *set = job->set;
    if (!job->renderer->most_taps)
        return true;
    const double held_s = (double)job->renderer->most_taps / final_rate_hz(job);
    const size_t before = set->taps, kept = fft_size((size_t)((held_s + EAR_LAG_S) * set->rate_hz));
    if (before <= kept || (job->options->minimum_phase && (double)before <= ROOM_S * set->rate_hz))
        return true;
    if (job->options->minimum_phase)
        delays_minimum_phase(set);
    const size_t lead = delays_remove_lead(set);
    job->lost_early = set_length(set, kept);
    string_list_add(job->changes, "kept only %zu of the %zu taps, from tap %zu on", kept, before, lead);
    return check_loss(job, job->options->taps ? job->options->taps : job->renderer->most_taps,
                      job->lost_early, error);
}

static bool cut(Job *job, size_t taps, Error *error)
{
    const size_t before = job->set->taps;
    const size_t silence = job->renderer->most_taps                    ? delays_remove_lead(job->set)
                           : share_after(job->set, taps) > AUDIBLE_CUT ? delays_remove_common(job->set)
                                                                       : 0;
    if (silence)
        string_list_add(job->changes, "removed %zu samples of silence before all responses", silence);
    const double lost = 1 - (1 - job->lost_early) * (1 - set_length(job->set, taps));
    if (!check_loss(job, taps, lost, error))
        return false;
    if (lost > AUDIBLE_CUT)
        WARN("%zu taps cut off %.1f %% of the responses' energy; %s", taps, 100 * lost, cure_for_cut(job));
    string_list_add(job->changes, "cut from %zu to %zu taps, which lost %.2g %% of the energy", before, taps,
                    100 * lost);
    return true;
}

static bool change_length(Job *job, Error *error)
{
    HrirSet *set = job->set;
    if (!check_asked_length(job, set->count, error))
        return false;
    size_t taps = job->options->taps ? job->options->taps : max_size(set->taps, job->renderer->least_taps);
    if (job->renderer->most_taps && !job->options->taps)
        taps = job->renderer->most_taps;
    const size_t most_taps = LIBMYSOFA_MAX_SAMPLES / (EARS * set->count);
    if (job->renderer->loader != LOADER_OTHER && taps > most_taps) {
        string_list_add(job->changes, "kept within the 256 MiB of responses that libmysofa loads");
        taps = most_taps;
    }
    if (taps < set->taps)
        return cut(job, taps, error);
    if (!hrir_set_check_size(set->count, taps, error))
        return false;
    if (taps > set->taps)
        string_list_add(job->changes, "padded from %zu to %zu taps", set->taps, taps);
    set_length(set, taps);
    return true;
}

static bool change_level(Job *job, Error *error __attribute__((unused)))
{
    if (job->options->normalise)
        string_list_add(job->changes, "normalised the level by %+.1f dB",
                        gain_to_db(normalise_level(job->set)));
    warn_of_gain(job->set, NULL);
    const double safe_db = job->options->keep_level ? 0 : safe_gain_db(job->set);
    if (safe_db < 0) {
        scale_level(job->set, db_to_gain(safe_db));
        string_list_add(job->changes, "turned the level down by %.1f dB, to a safe one", -safe_db);
    }
    const HrirSet *set = job->set;
    const double peak = peak_height(set->samples, set->count * EARS * set->taps);
    if (job->renderer->product == PRODUCT_MHR && peak > 1) {
        scale_level(job->set, 1 / peak);
        string_list_add(job->changes, "turned the level down by %.1f dB, to full scale", gain_to_db(peak));
    }
    return true;
}

static void record_history(const Job *job)
{
    OWNED char *line = string_format("{{line export}} {{option for %s}}", job->renderer->name);
    for (size_t i = 0; i < job->changes->count; i++)
        string_append(&line, "%s %s", i ? ";" : ":", job->changes->items[i]);
    attributes_add_line(&job->set->attributes, "History", line);
}

static bool write_product(const Job *job, const char *path, Error *error)
{
    record_history(job);
    switch (job->renderer->product) {
    case PRODUCT_HESUVI:
        return surround_write_hesuvi(path, job->set, error);
    case PRODUCT_PAIRS:
        return surround_write_pairs(path, job->set, &job->options->layout, job->renderer->channel_step,
                                    error);
    case PRODUCT_MHR:
        return mhr_write(path, job->set, job->delays_samples, error);
    case PRODUCT_WAV_FOLDER:
        return wav_folder_write(path, job->set, error);
    default:
        return sofa_write_with_delays(path, job->set, job->delays_samples, error);
    }
}

bool export_set(HrirSet *set, const ExportOptions *options, const char *path, StringList *changes,
                Error *error)
{
    static bool (*const steps[])(Job *, Error *) = {
        screen,      equalise, drop_tails,  change_directions, drop_repeats, change_distance,
        change_rate, filter,   move_delays, change_length,     change_level};
    Job job = {set, options, options->renderer, changes};
    bool done = true;
    for (size_t i = 0; done && i < COUNT_OF(steps); i++)
        done = steps[i](&job, error);
    done = done && write_product(&job, path, error);
    free(job.delays_samples);
    return done;
}

bool export_filter(HrirSet *filter, const ExportOptions *options, const char *path, StringList *changes,
                   Error *error)
{
    Job job = {filter, options, options->renderer, changes};
    string_list_add(changes, "made the filter that evens out these headphones");
    if (job.renderer->product == PRODUCT_PAIRS) {
        SCOPED(grid_free) Grid stereo = layout_grid(&options->layout);
        HrirSet apart = hrir_set_like(filter, stereo.directions, EARS, filter->taps);
        for (size_t ear = 0; ear < EARS; ear++)
            memcpy(hrir(&apart, ear, ear), hrir(filter, 0, ear), filter->taps * sizeof(double));
        replace_set(&job, &apart);
    }
    return change_rate(&job, error) && change_length(&job, error) && write_product(&job, path, error);
}

Headroom export_headroom(const ExportOptions *options, const HrirSet *set, const char *path)
{
    const Renderer *renderer = options->renderer;
    const Headroom stored = surround_headroom(set, &options->layout);
    /* Whether a renderer lets libmysofa scale the file is its choice, so the louder case counts. */
    const double scale_db = renderer->loader == LOADER_OTHER ? 0 : fmax(gain_to_db(libmysofa_scale(path)), 0);
    return (Headroom){stored.tone_db + scale_db, stored.bound_db + scale_db};
}
