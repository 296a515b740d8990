/* Each loudspeaker's response at the centre with the head absent, and what was learnt from it. */
#pragma once

#include "core/sound.h"
#include "formats/calibration/stamp.h"

typedef struct {
    double delay_s; /* from the origin of its response to the peak */
    double level_db[2];
    bool inverted;
    double low_hz, high_hz; /* where it has fallen by 10 dB */
    double distortion_percent;
    double reflection_s; /* after the direct sound; NAN where none was found */
    double zero_s;       /* of an imported one: see Measurement */
    double played_db;    /* the dBFS of a sweep of 1 s with as much energy as its own; 0 where not known */
} LoudspeakerFacts;

/* At both microphones together. */
static inline double loudspeaker_level_db(const LoudspeakerFacts *facts)
{
    return (facts->level_db[0] + facts->level_db[1]) / 2;
}

typedef struct {
    Stamp stamp;
    bool has_loopback; /* without one, the delays share an unknown offset */
    char *simulation;  /* the settings that shaped a simulated rig; NULL for a real one */
    size_t count;      /* 0 where there is no reference */
    LoudspeakerFacts *facts;
    Sound responses; /* two channels, left and right, with the loudspeakers one after another */
    size_t origin_frame;
} Reference;

bool reference_exists(const char *folder);
bool reference_read(const char *folder, Reference *reference, Error *error);

/* The same for an earlier one, by the name of its record. */
bool reference_read_record(const char *folder, const char *name, Reference *reference, Error *error);

/* Makes it the folder's reference. The files of the one before stay, under their own names. */
bool reference_write(const char *folder, const Reference *reference, Error *error);

void reference_free(Reference *reference);

json_t *loudspeaker_facts_to_json(const LoudspeakerFacts *facts);

/* The earliest reflection of any loudspeaker, or NAN. */
double reference_reflection_s(const Reference *reference);

static inline size_t reference_frames(const Reference *reference)
{
    return reference->responses.frames / reference->count;
}

static inline double *reference_response(const Reference *reference, size_t loudspeaker, size_t ear)
{
    return sound_channel(&reference->responses, ear) + loudspeaker * reference_frames(reference);
}
