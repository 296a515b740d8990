/* Configs with which a player mixes the channels of a layout to headphones, through an exported file. */
#pragma once

#include "export/layout.h"

#define SINK_FIRST_LINE "# Made by hrtfrig export\n"

enum { MPV_CHANNEL_STEP = 8 }; /* FFmpeg's amovie opens only a file whose layout it can guess */

typedef struct {
    const char *path; /* of the file, which exists */
    const SpeakerLayout *layout;
    double rate_hz, distance_m;
    double gain_db; /* of the mix */
} Sink;

/* The caller frees these texts. The first is for a SOFA file, and the others for surround_write_pairs(). */
char *pipewire_sofa_config(const Sink *sink);
char *pipewire_convolver_config(const Sink *sink);
char *equalizer_apo_config(const Sink *sink);
char *mpv_config(const Sink *sink);

/* The file's full path, or its name alone. Where that holds a control character, or one of `forbidden`, it
 * warns and gives FILE. */
char *sink_file(const Sink *sink, bool full, const char *forbidden);
