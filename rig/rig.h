/* All the devices of one config, real or simulated, opened and made safe together. */
#pragma once

#include "formats/config/config.h"
#include "rig/audio/audio.h"
#include "rig/scene.h"
#include "rig/switch/switch.h"
#include "rig/tracker/tracker.h"
#include "rig/turntable/turntable.h"

typedef enum {
    USE_EVERYTHING,
    USE_LOUDSPEAKERS, /* without the turntable and the tracker */
    USE_HEADPHONES,
    USE_MICROPHONES,
} RigUse;

typedef struct {
    RigUse use;
    bool simulate;
    Operator person;
    double turntable_deg; /* where the table stands */
    size_t run;  /* how often this session has opened the rig before; it varies a simulated latency */
    bool seated; /* somebody sits in a simulated rig, as they always do for USE_EVERYTHING */
} RigRequest;

/* A device that the config lacks, or that the use does not need, is NULL. */
typedef struct {
    Audio *audio;
    Switch *relays;
    Turntable *turntable;
    Tracker *tracker;
    struct Simulation *simulation;
    bool asks_once; /* for each place of a loudspeaker that is moved by hand ... */
    char placed[sizeof((Loudspeaker){0}).name]; /* ... and the name of the last */
} Rig;

/* Checks the devices' sections without touching a device. */
bool rig_check(const Config *config, Error *error);

/* Sets the config's `audio_identity` to the real device that it names, or to NULL where there is none now. */
void rig_identify_audio(Config *config);

/* Greets every device, in silence. `config` must outlive the rig. */
bool rig_open(const Config *config, const RigRequest *request, Rig *rig, Error *error);

/* Silences the output, stops the table and opens the relays. */
void rig_close(Rig *rig);

/* Connects a loudspeaker where that takes a switch. NULL opens every relay. */
bool rig_select(Rig *rig, const Loudspeaker *loudspeaker, Error *error);

/* Switches ahead to the loudspeaker that will probably be selected next, if that is known and saves time. */
void rig_prepare(Rig *rig, const Loudspeaker *loudspeaker);

/* Lets time pass in silence, which takes none on a simulated rig. */
bool rig_wait(Rig *rig, double duration_s, Error *error);

/* Tells a simulated rig what people do at a real one. */
void rig_stage(Rig *rig, Scene scene);
