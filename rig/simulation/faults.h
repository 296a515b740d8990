/* Faults that the simulated rig can be given: "burst@3, silent-loudspeaker@7+, swapped-ears". */
#pragma once

#include "core/error.h"
#include "rig/scene.h"

typedef enum {
    MISHAP_DROPOUT,
    MISHAP_SLIP,
    MISHAP_CLIPPING,
    MISHAP_QUIET,
    MISHAP_NOISE,
    MISHAP_BURST,
    MISHAP_SILENT_LOUDSPEAKER,
    MISHAP_SILENT_MICROPHONE,
    MISHAP_SILENT_LOOPBACK,
    MISHAP_LATE,
    MISHAP_WRONG_RELAY,
    MISHAP_STUCK_RELAY,
    MISHAP_SWAPPED_EARS,
    MISHAP_REVERSED_TURNTABLE,
    MISHAP_STUCK_TURNTABLE,
    MISHAP_HEAD_MOVED,
    MISHAP_HEAD_TURNED,
    MISHAP_HEADPHONES_LEFT_ON,
    MISHAP_LOUDSPEAKERS_LEFT_IN,
    MISHAP_LOOSE_HEADPHONES,
    MISHAP_WEAK_HEADPHONE,
    MISHAP_SLIPPED_MICROPHONE, /* this and the next stay once they have struck */
    MISHAP_DRIFTED_HEAD,
    MISHAP_SHORT_TURNTABLE,
    MISHAP_SEATED_REFERENCE,
    MISHAP_XYZW_TRACKER,
    MISHAP_FAST_TURN,
    MISHAP_RUSHED_TURN,
    MISHAP_KINDS,
} MishapKind;

typedef struct {
    MishapKind kind;
    size_t number; /* of the direction or seating; 0 for all */
    bool lasting;  /* through its retakes */
} Mishap;

typedef struct {
    size_t count;
    Mishap items[32];
} Mishaps;

bool mishaps_parse(const char *text, Mishaps *mishaps, Error *error);

bool mishap_is_listed(const Mishaps *mishaps, MishapKind kind);

/* Whether it strikes one channel of the scene, or any. */
bool mishap_strikes_channel(const Mishaps *mishaps, MishapKind kind, const Scene *scene, size_t channel);
bool mishap_strikes(const Mishaps *mishaps, MishapKind kind, const Scene *scene);
