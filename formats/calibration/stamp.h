/* When a calibration was made, and a fingerprint of the rig that it fits. */
#pragma once

#include "core/system.h"
#include "formats/config/config.h"

typedef struct {
    Timestamp date;
    double unix_time_s;
    json_t *rig;     /* what must not change: the audio device, the rate, the sweep's band and the wiring */
    json_t *setting; /* what should not; NULL in the oldest files, which also lack the device */
} Stamp;

Stamp stamp_now(const Config *config, bool simulated);
void stamp_free(Stamp *stamp);

/* Refuses, naming the first difference, unless the config describes the stamped rig. */
bool stamp_fits(const Stamp *stamp, const Config *config, bool simulated, Error *error);

/* Likewise for a change that may be harmless. The microphones' sensitivity counts only where it `ties_level`.
 */
bool stamp_is_beyond_doubt(const Stamp *stamp, const Config *config, bool ties_level, Error *error);

/* Of the stamped rig; NAN where it does not say. */
double stamp_top_hz(const Stamp *stamp);
double stamp_elevation_deg(const Stamp *stamp, size_t loudspeaker);

double stamp_age_days(const Stamp *stamp);
unsigned stamp_fingerprint(const Stamp *stamp);

/* A new record of the given format that holds the stamp, and the reverse. */
json_t *stamp_to_record(const Stamp *stamp, const char *format, size_t version);
bool stamp_from_record(const json_t *record, const char *format, size_t version, Stamp *stamp, Error *error);

/* Creates a folder such as PARENT/reference-20310517-093000 that did not exist. The caller frees the path. */
bool dated_folder_create(const char *parent, const char *kind, char **path, Error *error);
