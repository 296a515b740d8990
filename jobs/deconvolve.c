#include <math.h>

#include "acquire/import/sweep_file.h"
#include "formats/wav.h"
#include "impulse/external/responses.h"
#include "impulse/external/wrong_rate.h"
#include "jobs/jobs.h"
#include "jobs/output_name.h"

static json_t *tell_channel(const ChannelFacts *facts, size_t number)
{
    json_t *json = json_object();
    json_set_count(json, "channel", number);
    json_set_number(json, "arrival_s", facts->arrival_s);
    json_object_set_new(json, "peak_frame",
                        facts->has_response ? json_integer((json_int_t)facts->peak_frame) : json_null());
    json_set_number(json, "peak_to_noise_db", facts->peak_to_noise_db);
    json_set_number(json, "distortion_percent", facts->distortion_percent);
    json_set_flag(json, "clipped", facts->clipped);
    if (facts->copy_of)
        WARN("channels %zu and %zu are the same, so one microphone was recorded twice; record in stereo",
             facts->copy_of, number);
    if (facts->clipped)
        WARN("channel %zu is clipped, which spoils its response; record again with less gain", number);
    if (!facts->clipped && facts->distortion_percent > 10)
        WARN("channel %zu has %.0f%% distortion, as if it had clipped; record again with less volume or gain",
             number, facts->distortion_percent);
    if (!facts->has_response)
        WARN("channel %zu is silent%s; check its microphone", number, facts->silent ? "" : " but for noise");
    return json;
}

static void tell_band(const ExternalResponses *found, const SweepFile *played)
{
    if (found->band.high_hz < played->sweep.band.high_hz)
        WARN("the recording ends before the sweep does, so nothing above %.1f kHz is measured; record for "
             "longer",
             found->band.high_hz / 1000);
    if (found->band.low_hz > played->sweep.band.low_hz)
        WARN("the recording begins after the sweep has begun, so nothing below %.0f Hz is measured; start it "
             "earlier",
             found->band.low_hz);
    if (found->start_s < 0)
        WARN(
            "the sound arrives before it was played, so the responses start at %.1f ms; that is right if the "
            "recorder was started late, and otherwise the two files are exchanged",
            1000 * found->start_s);
}

static void tell_sweeps(const ExternalResponses *found, const SweepFile *played, json_t *json)
{
    const Arrivals *sweeps = &found->sweeps;
    OWNED char *times = arrivals_text(sweeps, played->sweep.rate_hz);
    json_t *list = json_add_array(json, "sweep_starts_s");
    for (size_t i = 0; i < sweeps->count; i++)
        json_array_append_new(list, json_from_number(sweeps->frames[i] / played->sweep.rate_hz));
    json_set_flag(json, "averaged", found->averaged);
    if (sweeps->count > 1 || played->count > 1)
        notice(sweeps->count == played->count ? NOTICE_INFO : NOTICE_WARNING,
               "the played file holds the sweep %zu time%s, and the recording %zu, at %s%s", played->count,
               played->count == 1 ? "" : "s", sweeps->count, times,
               sweeps->count == 1 ? ""
               : found->averaged  ? "; they are repeats, and are averaged"
                                 : "; their responses follow one another, and the figures are for the first");
}

static void tell_clock(const ExternalResponses *found, const SweepFile *played, Result *result)
{
    json_set_number(result->json, "drift_ppm", 1e6 * found->drift);
    json_set_number(result->json, "slip_s", found->slip_s);
    json_set_flag(result->json, "drift_sought", isnan(found->slip_s) && played->sweep.rises);
    if (!isnan(found->slip_s))
        WARN("frames were lost or repeated at %.2f s of the recording, which splits the response in two; "
             "record "
             "again, with a larger audio buffer",
             found->slip_s);
    result->flagged = result->flagged || !isnan(found->slip_s);
}

bool deconvolve_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    const char *path = request->operands.items[0], *sweep_path = request_text(request, "sweep");
    const char *output = request_text(request, "output");
    SCOPED(sound_free) Sound recording = {0};
    SCOPED(sweep_file_free) SweepFile played = {0};
    SCOPED(external_responses_free) ExternalResponses found = {0};
    if (!request_check_output(request, ".wav", error) || !wav_read(path, &recording, error) ||
        !sweep_file_read(sweep_path, recording.rate_hz, &played, error))
        return false;
    if (!external_deconvolve(&recording, &played, &found, error)) {
        const LongSound audio = long_sound_of(&recording);
        check_rates_agree(&played, &audio, error);
        return FAIL_AT(error, "%s with %s", path, sweep_path);
    }
    if (!wav_write_credited(output, &found.responses, &(Attributes){0}, error))
        return false;

    json_set_text(result->json, "output", output);
    json_set_number(result->json, "rate_hz", recording.rate_hz);
    json_set_count(result->json, "taps", found.responses.frames);
    json_set_number(result->json, "start_s", found.start_s);
    json_set_number(result->json, "low_hz", found.band.low_hz);
    json_set_number(result->json, "high_hz", found.band.high_hz);
    json_set_number(result->json, "valid_to_hz", 0.91 * found.band.high_hz);
    json_set_number(result->json, "duration_s", (double)found.responses.frames / recording.rate_hz);
    json_t *channels = json_add_array(result->json, "channels");
    for (size_t i = 0; i < recording.channels; i++) {
        json_array_append_new(channels, tell_channel(&found.channels[i], i + 1));
        result->flagged = result->flagged || found.channels[i].clipped;
    }
    tell_band(&found, &played);
    tell_sweeps(&found, &played, result->json);
    tell_clock(&found, &played, result);
    return true;
}
