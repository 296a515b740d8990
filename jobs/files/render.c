#include "export/render.h"
#include "core/number.h"
#include "export/headphones.h"
#include "formats/wav.h"
#include "jobs/chain/headphones.h"
#include "jobs/chain/room_takes.h"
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

static bool place_is_given(const Request *request)
{
    return request_has(request, "azimuth") || request_has(request, "elevation") ||
           request_has(request, "circle") || request_has(request, "period");
}

static bool read_options(const Request *request, RenderOptions *options, HrirSet *headphones, Error *error)
{
    const char *filter = request_text(request, "headphones"), *room = request_text(request, "room");
    *options = (RenderOptions){.period_s = request_has(request, "circle") ? USUAL_PERIOD_S : 0,
                               .headphones = filter ? headphones : NULL};
    if (request_has(request, "layout") && (place_is_given(request) || request->operands.count < 2))
        return REFUSE(error, "{{option layout}} places the channels of a sound file; name one, and give no "
                             "direction or circle");
    if ((filter && !headphones_read(filter, headphones, error)) ||
        (room && !room_find(room, &options->room, error)))
        return false;
    see_to_filter_gain(request, headphones);
    return request_number(request, "azimuth", UNIT_DEGREES, -360, 360, &options->direction.azimuth_deg,
                          error) &&
           request_number(request, "elevation", UNIT_DEGREES, -90, 90, &options->direction.elevation_deg,
                          error) &&
           request_number(request, "period", UNIT_SECONDS, 0.5, 120, &options->period_s, error);
}

/* What the file states comes first, then the option, then the number of channels. Stereo is one source,
 * unless the option says otherwise. */
static bool choose_layout(const Request *request, size_t channels, SpeakerLayout *layout, Error *error)
{
    const char *path = request->operands.items[1], *asked = request_text(request, "layout");
    const Positions stated = sound_positions(path);
    if (asked && !layout_named(asked, layout, error))
        return false;
    if (asked && layout->count != channels)
        return REFUSE(error, "%s has %zu channel%s, and %s has %zu; leave out {{option layout}}", path,
                      channels, channels == 1 ? "" : "s", layout->name, layout->count);
    if (!asked && (channels <= 2 || place_is_given(request) || stated.ambisonic))
        return true;
    *layout = stated.count ? layout_of(&stated) : layout_with_channels(channels);
    if (!stated.count && layout->count && !asked)
        notice(NOTICE_INFO, "%s does not state its loudspeakers, so it is taken for %s", path, layout->name);
    return true;
}

static bool get_sound(const Request *request, RenderOptions *options, HrirSet *set, Sound *sound,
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
    if (!wav_read(request->operands.items[1], sound, error) ||
        !choose_layout(request, sound->channels, &options->layout, error))
        return false;
    if (sound->channels > 1 && !options->layout.count)
        notice(NOTICE_INFO, "the %zu channels of %s are mixed to one", sound->channels,
               request->operands.items[1]);
    return true;
}

static bool get_room(const Request *request, RenderOptions *options, const HrirSet *set, RoomTakes *takes,
                     Error *error)
{
    SCOPED(grid_free) Grid wanted = render_directions(options);
    options->room.measured = takes;
    return !options->room.name || options->room.made ||
           room_takes_read(request->operands.items[0], &wanted, set->rate_hz, takes, error);
}

static bool equalise(const Request *request, HrirSet *headphones, HrirSet *set, Error *error)
{
    if (headphones_are_measured(headphones) && is_diffuse_field(set)) {
        hrir_set_free(headphones);
        return headphones_for_file(request_text(request, "headphones"), request->operands.items[0], set,
                                   headphones, error);
    }
    if (request_has(request, "diffuse-field") || headphones_need_diffuse_field(headphones))
        equalise_diffuse_field(set);
    return true;
}

static void tell_layout(const SpeakerLayout *layout, json_t *json)
{
    json_t *channels = json_add_array(json, "loudspeakers");
    for (size_t i = 0; i < layout->count; i++) {
        json_t *channel = json_from_direction(layout->speakers[i].direction);
        json_set_text(channel, "loudspeaker", layout->speakers[i].name);
        json_array_append_new(channels, channel);
    }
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
    tell_layout(&options->layout, json);
    json_set_text(json, "room", options->room.name);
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
    SCOPED(room_takes_free) RoomTakes takes = {0};
    RenderOptions options;
    RenderOutcome outcome;
    if (!request_check_output(request, ".wav", error) ||
        !read_options(request, &options, &headphones, error) ||
        !request_screened_hrtf(request, request->operands.items[0], &set, error) ||
        !output_claim(output, request->operands.items[0], CLAIM_PASSES, &set, error) ||
        !equalise(request, &headphones, &set, error) || !get_sound(request, &options, &set, &sound, error) ||
        !get_room(request, &options, &set, &takes, error) ||
        !render(&set, &sound, &options, &ears, &outcome, error) ||
        !wav_write_credited(output, &ears, &set.attributes, error))
        return false;
    tell(output, &options, &ears, &outcome, result->json);
    return true;
}
