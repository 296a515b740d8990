/* The one place that calls PortAudio. Whatever can block runs under guard_call. */
#include <math.h>
#include <portaudio.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/system.h"
#include "rig/audio/alsa.h"
#include "rig/audio/duplex.h"
#include "rig/audio/guard.h"
#include "rig/wait.h"

#define OPEN_TIMEOUT_S 15.0 /* every driver is probed, which takes a while */
#define POLL_S 0.001
#define LEAD_SHARE 0.25 /* of `max_latency`, by which another device's recordings start early */

#define LOSSES (paInputUnderflow | paInputOverflow | paOutputUnderflow | paOutputOverflow)

enum { WARM_UP_PERIODS = 4 }; /* a stream may lose samples as it starts */

typedef struct {
    Audio base;
    AudioConfig config;
    AudioNeeds needs;
    Duplex duplex;
    AudioDevices devices;
    AudioChoice choice;
    bool initialised, stopped;
    AudioDirection last_watched;         /* and so the one that stopped */
    PaStream *streams[AUDIO_DIRECTIONS]; /* one device has only the first */
    double output_latency_s, input_latency_s;
    size_t losses_seen; /* when the last exchange began */
    bool succeeded;     /* the outcome of the last guarded call */
    Error failure;
} Stream;

/* A stream whose server died cannot be closed, and its callback might yet run. It stays here. */
static Stream *volatile abandoned;

static int play_and_record(const void *input, void *output, unsigned long frames,
                           const PaStreamCallbackTimeInfo *time, PaStreamCallbackFlags flags, void *duplex)
{
    (void)time;
    duplex_play(duplex, output, frames, flags & LOSSES);
    duplex_record(duplex, input, frames, false);
    return paContinue;
}

static int play_only(const void *input, void *output, unsigned long frames,
                     const PaStreamCallbackTimeInfo *time, PaStreamCallbackFlags flags, void *duplex)
{
    (void)input;
    (void)time;
    duplex_play(duplex, output, frames, flags & LOSSES);
    return paContinue;
}

static int record_only(const void *input, void *output, unsigned long frames,
                       const PaStreamCallbackTimeInfo *time, PaStreamCallbackFlags flags, void *duplex)
{
    (void)output;
    (void)time;
    duplex_record(duplex, input, frames, flags & LOSSES);
    return paContinue;
}

static bool initialise(Stream *self, Error *error)
{
    const PaError code = Pa_Initialize();
    if (code != paNoError)
        return FAIL(error, "cannot start the audio system: %s; {{option verbose}} shows more",
                    Pa_GetErrorText(code));
    self->initialised = true;
    const int count = Pa_GetDeviceCount();
    self->devices.count = count > 0 ? (size_t)count : 0;
    self->devices.items = NEW(AudioDevice, self->devices.count);
    for (int i = 0; i < count; i++) {
        const PaDeviceInfo *info = Pa_GetDeviceInfo(i);
        AudioDevice *device = &self->devices.items[i];
        *device = (AudioDevice){
            .inputs = info->maxInputChannels,
            .outputs = info->maxOutputChannels,
            .rate_hz = info->defaultSampleRate,
            .is_default_for = {i == Pa_GetDefaultOutputDevice(), i == Pa_GetDefaultInputDevice()}};
        snprintf(device->name, sizeof device->name, "%s", info->name);
        snprintf(device->system, sizeof device->system, "%s", Pa_GetHostApiInfo(info->hostApi)->name);
    }
    return true;
}

static bool is_split(const Stream *self)
{
    return self->choice.rows[AUDIO_OUTPUT] != self->choice.rows[AUDIO_INPUT];
}

static AudioDevice *device_for(const Stream *self, AudioDirection direction)
{
    return &self->devices.items[self->choice.rows[direction]];
}

/* The stream of this direction, which has the other too where one device serves. */
static bool start_stream(Stream *self, AudioDirection direction, Error *error)
{
    const int index = (int)self->choice.rows[direction];
    const bool plays = direction == AUDIO_OUTPUT, records = !plays || !is_split(self);
    const PaDeviceInfo *info = Pa_GetDeviceInfo(index);
    const double buffer_s = self->config.buffer_s, rate_hz = self->config.rate_hz;
    const PaStreamParameters input = {index, self->duplex.input_count, paFloat32,
                                      isnan(buffer_s) ? info->defaultHighInputLatency : buffer_s},
                             output = {index, self->duplex.output_count, paFloat32,
                                       isnan(buffer_s) ? info->defaultHighOutputLatency : buffer_s};
    PaStream *stream = NULL;
    PaError code = Pa_OpenStream(&stream, records ? &input : NULL, plays ? &output : NULL, rate_hz,
                                 paFramesPerBufferUnspecified, paDitherOff,
                                 !plays    ? record_only
                                 : records ? play_and_record
                                           : play_only,
                                 &self->duplex);
    if (code == paNoError) {
        self->streams[direction] = stream;
        self->output_latency_s = fmax(self->output_latency_s, Pa_GetStreamInfo(stream)->outputLatency);
        const double input_latency_s = Pa_GetStreamInfo(stream)->inputLatency;
        if (input_latency_s > 0 && input_latency_s < 1) /* on JACK it can be a day */
            self->input_latency_s = input_latency_s;
        code = fabs(Pa_GetStreamInfo(stream)->sampleRate - rate_hz) > 1 ? paInvalidSampleRate
                                                                        : Pa_StartStream(stream);
    }
    if (code == paInvalidSampleRate)
        return REFUSE(
            error,
            "the audio device '%s' cannot run at %g Hz; set [audio] rate = %g, or change the device's rate",
            info->name, rate_hz, info->defaultSampleRate);
    if (code == paDeviceUnavailable)
        return FAIL(error, "the audio device '%s' is busy; close the program that holds it", info->name);
    return code == paNoError || FAIL(error,
                                     "cannot open the audio device '%s': %s; try another [audio] buffer or "
                                     "device ({{option verbose}} shows more)",
                                     info->name, Pa_GetErrorText(code));
}

static void guarded_list(void *argument)
{
    Stream *self = argument;
    self->succeeded = initialise(self, &self->failure);
    for (AudioDevice *device = self->devices.items; device < self->devices.items + self->devices.count;
         device++)
        alsa_look_behind(device, device->rate_hz);
}

static bool open_device(Stream *self, Error *error)
{
    if (!initialise(self, error) || !audio_choose(&self->devices, &self->config, &self->choice, error))
        return false;
    AudioDevice *player = device_for(self, AUDIO_OUTPUT), *recorder = device_for(self, AUDIO_INPUT);
    alsa_look_behind(player, self->config.rate_hz);
    if (is_split(self))
        alsa_look_behind(recorder, self->config.rate_hz);
    if (!audio_check_channels(&self->devices, self->choice, &self->needs, error))
        return false;
    OWNED char *name = audio_identity(player->name, recorder->name);
    snprintf(self->base.name, sizeof self->base.name, "%s", name);

    /* PortAudio on ALSA, and ALSA's own plug-in, copy an output without a partner onto the next. */
    const int outputs = self->needs.output.channel;
    self->duplex.output_count = outputs + (outputs % 2 && outputs < player->outputs);
    self->duplex.input_count = self->needs.input.channel;
    return start_stream(self, AUDIO_OUTPUT, error) &&
           (!is_split(self) || start_stream(self, AUDIO_INPUT, error));
}

static void guarded_open(void *argument)
{
    Stream *self = argument;
    self->succeeded = open_device(self, &self->failure);
}

static void guarded_close(void *argument)
{
    const Stream *self = argument;
    for (size_t i = 0; i < AUDIO_DIRECTIONS; i++)
        if (self->streams[i]) {
            Pa_StopStream(self->streams[i]);
            Pa_CloseStream(self->streams[i]);
        }
    if (self->initialised)
        Pa_Terminate();
}

static bool run_guarded(Stream *self, void (*call)(void *), Error *error)
{
    self->stopped = !guard_call(call, self, OPEN_TIMEOUT_S, error);
    if (!self->stopped && !self->succeeded)
        *error = self->failure;
    return !self->stopped && self->succeeded;
}

static void close_stream(Audio *audio)
{
    Stream *self = (Stream *)audio;
    self->duplex.cancelled = true;
    Error error;
    if (self->stopped || !guard_call(guarded_close, self, self->config.timeout_s, &error)) {
        notice(NOTICE_DETAIL, "the audio device does not respond, and is left open");
        abandoned = self;
        return;
    }
    duplex_free(&self->duplex);
    audio_devices_free(&self->devices);
    keys_free(audio_keys, &self->config);
    free(self);
}

static const DuplexSide *side_of(const Stream *self, AudioDirection direction)
{
    return direction == AUDIO_OUTPUT ? &self->duplex.player : &self->duplex.recorder;
}

/* Waits until the callbacks are idle and have each run `periods` times in all. It counts polls rather than
 * reading the clock, so that a stall of this whole program is not blamed on a device. */
static bool await_callback(Stream *self, size_t periods, const Exchange *running, Error *error)
{
    size_t seen[AUDIO_DIRECTIONS] = {self->duplex.player.periods, self->duplex.recorder.periods};
    double still_s[AUDIO_DIRECTIONS] = {0};
    while (!self->stopped && (duplex_is_busy(&self->duplex) || min_size(seen[0], seen[1]) < periods)) {
        if (running && running->meanwhile)
            running->meanwhile(running->context);
        clock_sleep(POLL_S);
        for (AudioDirection i = 0; i < AUDIO_DIRECTIONS && !self->stopped; i++) {
            const size_t now = side_of(self, i)->periods;
            still_s[i] = now == seen[i] ? still_s[i] + POLL_S : 0;
            seen[i] = now;
            self->stopped = still_s[i] > self->config.timeout_s ||
                            (self->streams[i] && Pa_IsStreamActive(self->streams[i]) != 1);
            self->last_watched = i;
        }
    }
    if (!self->stopped)
        return true;
    self->duplex.cancelled = true;
    return FAIL(error, "the audio device '%s' has stopped; check its cable, or restart the audio server",
                device_for(self, self->last_watched)->name);
}

static bool exchange_sound(Audio *audio, Exchange *exchange, Error *error)
{
    Stream *self = (Stream *)audio;
    Duplex *duplex = &self->duplex;
    if (!not_interrupted(error) || !await_callback(self, 0, NULL, error) ||
        !duplex_start(duplex, exchange, error) || !await_callback(self, 0, exchange, error))
        return false;
    if (duplex_was_cut(duplex)) {
        clock_sleep(fmin(self->output_latency_s, 0.2)); /* no relay may move before the fade has been heard */
        return not_interrupted(error);
    }
    duplex_collect(duplex, exchange);
    exchange->latency_moved = duplex->job.losses_after != self->losses_seen;
    self->losses_seen = duplex->job.losses_before;
    return true;
}

static double now_frame(Audio *audio)
{
    const Stream *self = (Stream *)audio;
    return (double)self->duplex.recorder.frames + self->input_latency_s * self->config.rate_hz;
}

bool audio_open(const AudioConfig *config, const AudioNeeds *needs, Audio **audio, Error *error)
{
    Stream *self = NEW(Stream, 1);
    *self = (Stream){{exchange_sound, close_stream, .now_frame = now_frame},
                     *config,
                     *needs,
                     {.rate_hz = config->rate_hz}};
    char **names[] = {&self->config.device, &self->config.output_device, &self->config.input_device};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        *names[i] = *names[i] ? string_copy(*names[i]) : NULL;
    if (!run_guarded(self, guarded_open, error) || !await_callback(self, WARM_UP_PERIODS, NULL, error)) {
        close_stream(&self->base);
        return false;
    }
    audio_warn_of_conversion(&self->devices, self->choice, config);
    if (!isnan(config->buffer_s) && !strncmp(device_for(self, AUDIO_OUTPUT)->system, "JACK", 4))
        WARN("[audio] buffer has no effect, since JACK has its own; restart its server with a longer period");
    if (is_split(self))
        duplex_pair(&self->duplex, llround(LEAD_SHARE * config->max_latency_s * config->rate_hz));
    self->losses_seen = self->duplex.losses;
    *audio = &self->base;
    return true;
}

bool audio_list_devices(AudioDevices *devices, Error *error)
{
    Stream *self = NEW(Stream, 1);
    self->config.timeout_s = OPEN_TIMEOUT_S;
    const bool listed = run_guarded(self, guarded_list, error);
    if (listed) {
        *devices = self->devices;
        self->devices = (AudioDevices){0};
    }
    close_stream(&self->base);
    return listed;
}
