/* One duplex stream, or one for each of two devices. They stay open and play silence between exchanges, so
 * that the latency changes only as two clocks drift. */
#pragma once

#include "core/sound.h"
#include "core/strings.h"
#include "formats/config/devices.h"
#include "rig/audio/device.h"

typedef struct {
    const Sound *play;  /* may be shorter than the recording, and may have no channels */
    const int *outputs; /* for each channel of `play`, from 1 */
    Sound *record;     /* filled whole, from when the first frame of `play` is sent, or a fixed time before */
    const int *inputs; /* for each channel of `record`, from 1 */
    bool dropout;      /* set where samples were lost during this exchange */
    bool latency_moved; /* set where samples were lost since the last exchange began, or during this one */
    size_t first_frame; /* set to the frames that the recorder had taken before this recording */

    /* Called again and again while the exchange runs, on the caller's thread. May be NULL. */
    void (*meanwhile)(void *context);
    void *context;
} Exchange;

typedef struct Audio Audio;

struct Audio {
    /* Plays and records, and returns when the recording is full. On interrupt_requested() the sound fades out
     * within milliseconds and the call fails. It also fails, in bounded time, when the device stops. */
    bool (*exchange)(Audio *audio, Exchange *exchange, Error *error);

    /* Silences and frees the device, in bounded time even when its server is dead. */
    void (*close)(Audio *audio);

    char name[280];

    /* The frame that the microphones are giving now, counted as `first_frame` is, to about a period. */
    double (*now_frame)(Audio *audio);
};

/* Opens the configured device through PortAudio. Every output that an exchange does not name is silent. */
bool audio_open(const AudioConfig *config, const AudioNeeds *needs, Audio **audio, Error *error);
