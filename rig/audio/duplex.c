#include "rig/audio/duplex.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/system.h"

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
    duplex->job.position = duplex->job.faded = 0;
    duplex->busy = true;
    return true;
}

static void play_frame(const Duplex *duplex, double gain, float *output)
{
    const float *samples = duplex->job.play + duplex->job.position * duplex->job.play_channels;
    for (size_t channel = 0; channel < duplex->job.play_channels; channel++) {
        float *sum = &output[duplex->job.outputs[channel]];
        *sum = (float)clamp(*sum + gain * samples[channel], -1, 1);
    }
}

static void record_frame(Duplex *duplex, const float *input)
{
    float *samples = duplex->job.record + duplex->job.position * duplex->job.record_channels;
    for (size_t channel = 0; channel < duplex->job.record_channels; channel++)
        samples[channel] = input[duplex->job.inputs[channel]];
}

void duplex_process(Duplex *duplex, const float *input, float *output, size_t frames, bool lost)
{
    memset(output, 0, frames * (size_t)duplex->output_count * sizeof(float));
    duplex->periods++;
    duplex->losses += lost || !input;
    if (!duplex->busy)
        return;
    if (!duplex->job.position)
        duplex->job.losses_before = duplex->losses - !input;

    const bool fading = duplex->cancelled || interrupt_requested();
    const size_t fade_frames = duplex->job.position ? (size_t)(FADE_S * duplex->rate_hz) : 0;
    bool done = !duplex->job.record_frames || (fading && !fade_frames);
    for (size_t frame = 0; frame < frames && !done; frame++) {
        const double gain = fading ? 1 - smooth_step((double)++duplex->job.faded / (double)fade_frames) : 1;
        if (duplex->job.position < duplex->job.play_frames)
            play_frame(duplex, gain, output + frame * (size_t)duplex->output_count);
        if (input)
            record_frame(duplex, input + frame * (size_t)duplex->input_count);
        done = ++duplex->job.position == duplex->job.record_frames || gain == 0;
    }
    duplex->job.losses_after = duplex->losses;
    if (done)
        duplex->busy = false;
}

void duplex_collect(const Duplex *duplex, Exchange *exchange)
{
    const Sound *record = exchange->record;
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
