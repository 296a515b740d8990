#include "rig/audio/duplex.h"

#include <stdlib.h>
#include <string.h>

#include "core/host.h"
#include "core/memory.h"
#include "core/number.h"

#define FADE_S 0.005

static bool copy_channels(const int *numbers, size_t count, int available, const char *kind, int **indices,
                          Error *error)
{
    *indices = memory_resize(*indices, count + 1, sizeof(int));
    for (size_t i = 0; i < count; i++) {
        if (numbers[i] < 1 || numbers[i] > available)
            return FAIL(error, "%s %d is not among the %d that were opened", kind, numbers[i], available);
        (*indices)[i] = numbers[i] - 1;
    }
    return true;
}

/* By how much the recorder's count is ahead of the player's, give or take a period of each. */
static long long count_difference(const Duplex *duplex)
{
    for (;;) { /* again, if we were held up between the two */
        const long long played = duplex->player.frames, recorded = duplex->recorder.frames;
        if (duplex->player.frames == played)
            return recorded - played;
    }
}

void duplex_pair(Duplex *duplex, long long lead_frames)
{
    duplex->lead_frames = lead_frames;
    duplex->offset_frames = count_difference(duplex) - lead_frames;
}

static void pair_anew_if_adrift(Duplex *duplex)
{
    const long long lead = duplex->lead_frames;
    const long long drifted = count_difference(duplex) - lead - duplex->offset_frames;
    if (lead && llabs(drifted) > lead + duplex->player.longest + duplex->recorder.longest) {
        duplex_pair(duplex, lead);
        duplex->losses++;
    }
}

bool duplex_is_busy(const Duplex *duplex)
{
    return duplex->player.busy || duplex->recorder.busy;
}

bool duplex_start(Duplex *duplex, const Exchange *exchange, Error *error)
{
    const Sound *play = exchange->play, *record = exchange->record;
    if (!copy_channels(exchange->outputs, play->channels, duplex->output_count, "output",
                       &duplex->job.outputs, error) ||
        !copy_channels(exchange->inputs, record->channels, duplex->input_count, "input", &duplex->job.inputs,
                       error))
        return false;
    if (play->channels && play->frames > record->frames)
        return FAIL(error, "the sound is longer than its recording, and would be cut off");

    duplex->job.play = memory_resize(duplex->job.play, play->frames * play->channels + 1, sizeof(float));
    for (size_t channel = 0; channel < play->channels; channel++)
        for (size_t frame = 0; frame < play->frames; frame++) {
            const double sample = sound_channel(play, channel)[frame];
            if (!isfinite(sample))
                return FAIL(error, "the sound holds a sample that is no number, so it was not played");
            duplex->job.play[frame * play->channels + channel] = (float)clamp(sample, -1, 1);
        }

    /* Writing now maps the pages, which the callback must not wait for. */
    const size_t samples = record->frames * record->channels;
    duplex->job.record = memory_resize(duplex->job.record, samples + 1, sizeof(float));
    memset(duplex->job.record, 0, samples * sizeof(float));

    duplex->job.play_channels = play->channels;
    duplex->job.play_frames = play->frames;
    duplex->job.record_channels = record->channels;
    duplex->job.record_frames = record->frames;
    duplex->player.position = duplex->recorder.position = duplex->job.faded = 0;
    duplex->job.start = -1;
    duplex->stop = &host_current()->stop;
    pair_anew_if_adrift(duplex);
    duplex->recorder.busy = true;
    duplex->player.busy = true;
    return true;
}

static void play_frame(const Duplex *duplex, double gain, float *output)
{
    const float *samples = duplex->job.play + duplex->player.position * duplex->job.play_channels;
    for (size_t channel = 0; channel < duplex->job.play_channels; channel++) {
        float *sum = &output[duplex->job.outputs[channel]];
        *sum = (float)clamp(*sum + gain * samples[channel], -1, 1);
    }
}

static void record_frame(Duplex *duplex, const float *input)
{
    float *samples = duplex->job.record + duplex->recorder.position * duplex->job.record_channels;
    for (size_t channel = 0; channel < duplex->job.record_channels; channel++)
        samples[channel] = input[duplex->job.inputs[channel]];
}

static bool is_fading(const Duplex *duplex)
{
    return duplex->cancelled || (duplex->stop && *duplex->stop);
}

static void count_period(DuplexSide *side, size_t frames)
{
    if ((long long)frames > side->longest)
        side->longest = (long long)frames;
    side->frames += (long long)frames;
    side->periods++;
}

/* The frames of this period that come before `start`. */
static size_t frames_to_wait(const DuplexSide *side, long long start, size_t frames)
{
    return start > side->frames ? min_size((size_t)(start - side->frames), frames) : 0;
}

/* Another device's recorder is in the midst of a period, and must hear of the start before the next. */
static long long earliest_start(const Duplex *duplex)
{
    const long long now = duplex->player.frames,
                    heard_of = duplex->recorder.frames + 2 * duplex->recorder.longest - duplex->offset_frames;
    return duplex->lead_frames && heard_of > now ? heard_of : now;
}

static void play_period(Duplex *duplex, float *output, size_t frames)
{
    DuplexSide *player = &duplex->player;
    if (duplex->job.start < 0) {
        duplex->job.losses_before = duplex->losses;
        duplex->job.start = earliest_start(duplex);
    }
    const bool fading = is_fading(duplex);
    const size_t fade_frames = player->position ? (size_t)(FADE_S * duplex->rate_hz) : 0;
    bool done = !duplex->job.play_frames || (fading && !fade_frames);
    for (size_t frame = frames_to_wait(player, duplex->job.start, frames); frame < frames && !done; frame++) {
        const double gain = fading ? 1 - smooth_step((double)++duplex->job.faded / (double)fade_frames) : 1;
        play_frame(duplex, gain, output + frame * (size_t)duplex->output_count);
        done = ++player->position == duplex->job.play_frames || gain == 0;
    }
    if (done)
        player->busy = false;
}

void duplex_play(Duplex *duplex, float *output, size_t frames, bool lost)
{
    memset(output, 0, frames * (size_t)duplex->output_count * sizeof(float));
    duplex->losses += lost;
    if (duplex->player.busy)
        play_period(duplex, output, frames);
    count_period(&duplex->player, frames);
}

static void record_period(Duplex *duplex, const float *input, size_t frames)
{
    DuplexSide *recorder = &duplex->recorder;
    const long long start = duplex->job.start + duplex->offset_frames;
    duplex->losses += !recorder->position && start < recorder->frames; /* we heard of it too late */
    bool done = !duplex->job.record_frames || is_fading(duplex);
    for (size_t frame = frames_to_wait(recorder, start, frames); frame < frames && !done; frame++) {
        if (input)
            record_frame(duplex, input + frame * (size_t)duplex->input_count);
        done = ++recorder->position == duplex->job.record_frames;
    }
    duplex->job.losses_after = duplex->losses;
    if (done)
        recorder->busy = false;
}

void duplex_record(Duplex *duplex, const float *input, size_t frames, bool lost)
{
    duplex->losses += lost || !input;
    if (duplex->recorder.busy && duplex->job.start >= 0)
        record_period(duplex, input, frames);
    count_period(&duplex->recorder, frames);
}

bool duplex_was_cut(const Duplex *duplex)
{
    return duplex->job.faded || duplex->player.position < duplex->job.play_frames ||
           duplex->recorder.position < duplex->job.record_frames;
}

void duplex_collect(const Duplex *duplex, Exchange *exchange)
{
    const Sound *record = exchange->record;
    exchange->first_frame = (size_t)(duplex->job.start + duplex->offset_frames);
    exchange->dropout = duplex->job.losses_after != duplex->job.losses_before;
    for (size_t channel = 0; channel < record->channels; channel++)
        for (size_t frame = 0; frame < record->frames; frame++) {
            const float sample = duplex->job.record[frame * record->channels + channel];
            sound_channel(record, channel)[frame] = isfinite(sample) ? sample : 0;
            exchange->dropout |= !isfinite(sample);
        }
}

void duplex_free(Duplex *duplex)
{
    free(duplex->job.play);
    free(duplex->job.record);
    free(duplex->job.outputs);
    free(duplex->job.inputs);
    memset(&duplex->job, 0, sizeof duplex->job);
}
