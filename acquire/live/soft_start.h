/* Without a level calibration nobody knows how loud an output is. So it starts very quietly, and rises only
 * as far as the noise at the microphones makes necessary. */
#pragma once

#include "acquire/live/probe.h"

#define SHORT_PROBE_S 0.25
#define PROBE_WAIT_S 0.025 /* beyond the last one's latency: a loudspeaker may stand 6 m further off */

/* Under the wanted level: what is welcome but not needed never takes a noisy room that far. */
#define RESERVE_DB 10.0

/* What the probes of one stream have in common. It starts as all zeros. */
typedef struct {
    size_t heard;       /* probes that were */
    double noise_db;    /* the least in any of their responses, as for a sweep of 1 s at 0 dBFS */
    double latency_s;   /* of the last of them; 0 where that is not known */
    double snr_db;      /* its Audibility's, likewise */
    bool latency_moved; /* during any probe; for the caller to clear */
} SoftStart;

/* How one output reaches the microphones. */
typedef struct {
    bool heard;
    double gain_db;
    double snr_db; /* of a sweep of 1 s at 0 dBFS */
} Audibility;

/* The highest level for an output that is not heard: a microphone may be dead while it plays loudly. */
double soft_start_unheard_dbfs(const Config *config);

/* Whether the microphones heard a probe through the air. */
bool soft_start_hears(const Probe *probe);

/* Plays short sweeps from [safety] start_level upwards, until they tell how `wanted` would be heard. They
 * stay under its level. The loudspeaker must be selected, and the scene staged. */
bool soft_start_listen(SoftStart *start, Rig *rig, const Config *config, const ProbeRequest *wanted,
                       Audibility *audibility, Error *error);

/* Plays only the first of those. The output counts as not heard unless that one is clear. */
bool soft_start_try(SoftStart *start, Rig *rig, const Config *config, const ProbeRequest *wanted,
                    Audibility *audibility, Error *error);

/* How long a probe at the start level must be, where Audibility's `snr_db` is to be expected; may be NAN. */
double soft_start_probe_s(const Config *config, double snr_db);

/* The level for `wanted`, at most its own. `crowd_db` is by how much each of several overlapping sweeps is
 * quieter than that. */
double soft_start_level_dbfs(const Config *config, const Audibility *audibility, const ProbeRequest *wanted,
                             double crowd_db);

/* Listens, and then lowers the level of `request` to that. */
bool soft_start_lower(SoftStart *start, Rig *rig, const Config *config, ProbeRequest *request, Error *error);

/* Whether even the wanted level would leave the takes too noisy, so that it is not played. */
bool soft_start_is_hopeless(const Config *config, const Audibility *audibility, const ProbeRequest *wanted);
