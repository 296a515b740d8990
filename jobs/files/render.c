#include "export/render.h"
#include "core/number.h"
#include "export/headphones.h"
#include "formats/wav.h"
#include "jobs/hrtf_options.h"
#include "jobs/jobs.h"
#include "jobs/output_guard.h"
#include "jobs/output_name.h"
#include "process/coverage.h"
#include "process/equalise.h"
#include "process/screen/screen.h"

#define USUAL_PERIOD_S 8.0
#define STILL_NOISE_S 2.0

/* Like the set, a filter must not make the built-in noise loud. */
static void see_to_filter_gain(const Request *request, HrirSet *headphones)
{
    OWNED char *fault = headphones->count ? gain_fault(headphones) : NULL;
    if (fault && request->operands.count < 2)
        normalise_level(headphones);
    else if (fault)
        WARN("%s: the filter is dangerously loud, so it is turned down", request_text(request, "headphones"));
}

static bool read_options(const Request *request, RenderOptions *options, HrirSet *headphones, Error *error)
{
    const char *filter = request_text(request, "headphones");
    *options = (RenderOptions){.period_s = request_has(request, "circle") ? USUAL_PERIOD_S : 0,
                               .headphones = filter ? headphones : NULL};
    if (filter && !headphones_read(filter, headphones, error))
        return false;
    see_to_filter_gain(request, headphones);
    return request_number(request, "azimuth", UNIT_DEGREES, -360, 360, &options->direction.azimuth_deg,
                          error) &&
           request_number(request, "elevation", UNIT_DEGREES, -90, 90, &options->direction.elevation_deg,
                          error) &&
           request_number(request, "period", UNIT_SECONDS, 0.5, 120, &options->period_s, error);
}

static bool get_sound(const Request *request, const RenderOptions *options, HrirSet *set, Sound *sound,
                      Error *error)
{
    warn_of_recorded_guess(set);
    if (request->operands.count < 2) {
        normalise_level(set); /* files differ by tens of decibels, and the noise must never be loud */
        *sound = render_noise_bursts(options->period_s > 0 ? options->period_s : STILL_NOISE_S,
                                     round(set->rate_hz));
        return true;
    }
    warn_of_gain(set, request->operands.items[0]);
    if (!wav_read(request->operands.items[1], sound, error))
        return false;
    if (sound->channels > 1)
        notice(NOTICE_INFO, "the %zu channels of %s are mixed to one", sound->channels,
               request->operands.items[1]);
    return true;
}

static void tell(const char *output, const RenderOptions *options, const Sound *ears,
                 const RenderOutcome *outcome, json_t *json)
{
    const Direction direction = direction_tidy(options->direction);

    json_set_text(json, "output", output);
    json_set_number(json, "duration_s", (double)ears->frames / ears->rate_hz);
    json_set_number(json, "rate_hz", ears->rate_hz);
    json_set_number(json, "azimuth_deg", direction.azimuth_deg);
    json_set_number(json, "elevation_deg", direction.elevation_deg);
    json_set_number(json, "period_s", options->period_s > 0 ? options->period_s : NAN);
    json_set_text(json, "method", outcome->method);
    json_set_number(json, "gain_db", outcome->gain_db);
}

bool render_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    const char *output = request_text(request, "output");
    SCOPED(hrir_set_free) HrirSet headphones = {0};
    SCOPED(hrir_set_free) HrirSet set = {0};
    SCOPED(sound_free) Sound sound = {0};
    SCOPED(sound_free) Sound ears = {0};
    RenderOptions options;
    RenderOutcome outcome;
    if (!request_check_output(request, ".wav", error) ||
        !read_options(request, &options, &headphones, error) ||
        !request_screened_hrtf(request, request->operands.items[0], &set, error) ||
        !output_claim(output, request->operands.items[0], CLAIM_PASSES, &set, error) ||
        !get_sound(request, &options, &set, &sound, error) ||
        !render(&set, &sound, &options, &ears, &outcome, error) ||
        !wav_write_credited(output, &ears, &set.attributes, error))
        return false;
    tell(output, &options, &ears, &outcome, result->json);
    return true;
}
