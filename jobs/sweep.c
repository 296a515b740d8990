#include "impulse/sweep.h"
#include "jobs/output_guard.h"

#include "core/limits.h"
#include "core/number.h"
#include "formats/file.h"
#include "formats/wav.h"
#include "jobs/duration.h"
#include "jobs/jobs.h"

#define LEAD_S 1.0 /* a wireless link swallows the start of a file */
#define TAIL_S 1.0
#define MOST_WAV_BYTES 2e9

typedef struct {
    int count, rate_hz;
    double gap_s, duration_s, level_dbfs;
    Band band;
    size_t channels;
    int channel;
} Series;

static bool read_series(const Request *request, Series *series, Error *error)
{
    *series = (Series){
        .count = 1, .rate_hz = 48000, .gap_s = 5, .duration_s = 2, .level_dbfs = -20, .band.low_hz = 100};
    if (!request_integer(request, "count", 1, LIMIT_PLANNED, &series->count, error))
        return false;
    double rate_hz = series->rate_hz;
    if (!request_number(request, "rate", UNIT_HERTZ, LIMIT_RATE_MIN_HZ, LIMIT_RATE_MAX_HZ, &rate_hz, error))
        return false;
    series->channels = request_has(request, "side") ? 2 : 1;
    series->rate_hz = (int)lround(rate_hz);
    series->band.high_hz = fmin(22000, floor(0.48 * rate_hz));
    if (series->count == 1 && request_has(request, "gap"))
        WARN("{{option gap}} has no effect on a single sweep; add {{option count}}");
    return request_number(request, "gap", UNIT_SECONDS, 0.1, 600, &series->gap_s, error) &&
           request_number(request, "duration", UNIT_SECONDS, 0.2, LIMIT_SWEEP_S, &series->duration_s,
                          error) &&
           request_number(request, "level", UNIT_DECIBELS, -60, -1, &series->level_dbfs, error) &&
           request_number(request, "start", UNIT_HERTZ, 10, 1000, &series->band.low_hz, error) &&
           request_number(request, "stop", UNIT_HERTZ, 3000, rate_hz / 2, &series->band.high_hz, error) &&
           request_word(request, "side", (const char *const[]){"left", "right", NULL}, &series->channel,
                        error);
}

static bool write_series(const char *path, const Series *series, const Sound *sweep, Error *error)
{
    const size_t count = (size_t)series->count;
    SCOPED(sound_free) Sound played = sound_new(series->channels, sweep->frames, sweep->rate_hz);
    SCOPED(sound_free)
    Sound silence =
        sound_new(series->channels, (size_t)(fmax(series->gap_s, LEAD_S) * sweep->rate_hz), sweep->rate_hz);
    OWNED Sound *parts = NEW(Sound, 2 * count + 1);
    for (size_t i = 0; i < sweep->frames; i++)
        sound_channel(&played, (size_t)series->channel)[i] =
            db_to_gain(series->level_dbfs) * sweep->samples[i];
    for (size_t i = 0; i <= 2 * count; i++) {
        parts[i] = i % 2 ? played : silence;
        if (i % 2 == 0)
            parts[i].frames = (size_t)((i == 0           ? LEAD_S
                                        : i == 2 * count ? TAIL_S
                                                         : series->gap_s) *
                                       sweep->rate_hz);
    }
    return wav_write_playable(path, parts, 2 * count + 1, error);
}

bool sweep_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    const char *path = request_text(request, "output");
    Series series;
    if (!read_series(request, &series, error))
        return false;
    if (!path_has_extension(path, ".wav"))
        return REFUSE(error, "%s would hold WAV; end its name in .wav", path);
    SCOPED(sound_free)
    Sound sweep = sweep_new(series.band, sweep_growth_s(series.band, series.duration_s), series.rate_hz);
    const double sweep_s = (double)sweep.frames / sweep.rate_hz;
    const double whole_s = LEAD_S + series.count * (sweep_s + series.gap_s) - series.gap_s + TAIL_S;
    if (2 * (double)series.channels * whole_s * series.rate_hz > MOST_WAV_BYTES)
        return REFUSE(
            error,
            "%s would last %s, which is too long for a WAV file; lower {{option count}} or {{option gap}}",
            path, duration_text(whole_s).text);
    SCOPED(atomic_file_free) AtomicFile file = {0};
    if (!atomic_file_begin(&file, path, error))
        return false;
    if (!write_series(file.draft_path, &series, &sweep, error))
        return FAIL_AT(error, "%s", path);
    if (!output_may_hold_sweep(request, path, file.draft_path, error) || !atomic_file_commit(&file, error))
        return false;
    json_set_text(result->json, "output", path);
    json_set_count(result->json, "count", (size_t)series.count);
    json_set_number(result->json, "rate_hz", series.rate_hz);
    json_set_number(result->json, "sweep_s", sweep_s);
    json_set_number(result->json, "first_s", LEAD_S);
    json_set_number(result->json, "gap_s", series.gap_s);
    json_set_number(result->json, "duration_s", whole_s);
    json_set_number(result->json, "low_hz", series.band.low_hz);
    json_set_number(result->json, "high_hz", series.band.high_hz);
    json_set_number(result->json, "level_dbfs", series.level_dbfs);
    return true;
}
