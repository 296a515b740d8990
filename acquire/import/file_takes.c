#include "acquire/import/file_takes.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/onset.h"
#include "impulse/external/wrapped.h"

/* Holds the flight from the furthest loudspeaker, and the noise before the sound. */
#define EXCERPT_LEAD_S 0.07
#define EXCERPT_TAIL_S 0.13

double take_start_s(const ImportedTake *take)
{
    return take->is_reference ? take->row->reference_start_s : take->row->start_s;
}

const char *take_start_column(const ImportedTake *take)
{
    return take->is_reference ? "reference_start" : "start";
}

void take_cut_excerpt(const Import *import, ImportedTake *take, double from_frame, double to_frame)
{
    const Sweep *sweep = &import->played.sweep;
    const double length = (double)(take->repeats - 1) * take->repeat_frames + (double)sweep->frames;
    const double first = fmax(take->arrival_frame - EXCERPT_LEAD_S * sweep->rate_hz, from_frame);
    const double end = fmin(take->arrival_frame + length + EXCERPT_TAIL_S * sweep->rate_hz, to_frame);
    take->first_frame = (size_t)first;
    take->frames = (size_t)fmax(end - floor(first), 1);
}

/* A response is loud for milliseconds, and a sweep for as long as it lasts. */
static bool sounds_on(const double *samples, size_t frames, double rate_hz)
{
    const size_t block = (size_t)(0.005 * rate_hz);
    const double height = peak_height(samples, frames);
    size_t loud = 0;
    for (size_t first = 0; first + block <= frames; first += block)
        loud += peak_height(samples + first, block) > 0.4 * height;
    return loud > 12;
}

static void locate_response(const Import *import, const LongSound *audio, double from_frame, double to_frame,
                            ImportedTake *take)
{
    Excerpt all = {.first_frame = (size_t)from_frame,
                   .frames = (size_t)fmin(to_frame - from_frame, LIMIT_SWEEP_S * audio->rate_hz)};
    SCOPED(sound_free) Sound span = excerpt_read(&all, audio);
    take->wrapped_frames = all.wrapped_frames = response_wrapped_frames(&span);
    if (all.wrapped_frames) {
        sound_free(&span);
        span = excerpt_read(&all, audio);
    }
    const double *loudest = sound_channel(&span, sound_loudest_channel(&span));
    const size_t peak = peak_index(loudest, span.frames),
                 first = peak - min_size(peak, (size_t)(0.03 * audio->rate_hz));
    take->found = loudest[peak] != 0 && !sounds_on(loudest, span.frames, audio->rate_hz);
    take->arrival_frame = from_frame + (double)(first + onset_frame(loudest + first, peak - first + 1));
    take->zero_frame = from_frame + (double)all.wrapped_frames;
    take->heard = import->played.sweep.band;
    take->repeats = 1;
    take->first_frame = all.first_frame;
    take->frames = all.frames;
    if (!all.wrapped_frames)
        take_cut_excerpt(import, take, from_frame, to_frame);
}

bool file_takes_locate_responses(const Import *import, const FileTakes *group, const LongSound *audio,
                                 Error *error)
{
    for (size_t i = 0; i < group->count; i++) {
        ImportedTake *take = group->takes[i];
        const double from = isnan(take_start_s(take)) ? 0 : round(take_start_s(take) * audio->rate_hz);
        double to = (double)audio->frames;
        for (size_t k = 0; k < group->count; k++) {
            const double other = isnan(take_start_s(group->takes[k]))
                                     ? 0
                                     : round(take_start_s(group->takes[k]) * audio->rate_hz);
            if (other == from && k < i && !take->is_reference)
                return REFUSE(error,
                              "%s: another row names %s too; for a recording of sweeps add {{option sweep}}, "
                              "and for responses in one file give each its start or its channels",
                              take->row->place, take->tracks[0].path);
            to = other > from ? fmin(to, other) : to;
        }
        if (from >= to)
            return REFUSE(error, "%s: %s ends after %.2f s; mend the column %s", take->row->place,
                          take->tracks[0].path, (double)audio->frames / audio->rate_hz,
                          take_start_column(take));
        locate_response(import, audio, from, to, take);
    }
    return true;
}
