/* The audio devices of this computer, and the choice of one. */
#pragma once

#include <stddef.h>

#include "core/error.h"

typedef struct {
    char name[128];
    char system[64]; /* such as "ALSA" */
    int inputs, outputs;
    double rate_hz;  /* the one that it prefers */
    bool is_default; /* for both input and output */
} AudioDevice;

typedef struct {
    size_t count;
    AudioDevice *items;
} AudioDevices;

bool audio_list_devices(AudioDevices *devices, Error *error);
void audio_devices_free(AudioDevices *devices);

/* `wanted` is a whole name or a unique part of one, in either case, or NULL for the default. Refuses a device
 * with too few channels. */
bool audio_choose_device(const AudioDevices *devices, const char *wanted, int inputs, int outputs,
                         size_t *index, Error *error);
