/* One sweep on one output, outside any session's plan: to test relays, set levels and measure headphones. */
#pragma once

#include "impulse/quality/damage.h"
#include "impulse/quality/observe.h"
#include "rig/rig.h"

typedef struct {
    int output;
    double level_dbfs;
    Band band;
    double duration_s;
    double wait_s; /* after the sweep */
} ProbeRequest;

typedef struct {
    Sound recording; /* both ears */
    Sound responses; /* with the level divided out, and the strongest arrival at response_origin_frame() */
    Observation seen;
    double peak_dbfs;
    double latency_s; /* to the strongest arrival */
    bool dropout, latency_moved;
} Probe;

bool probe_play(Rig *rig, const Config *config, const ProbeRequest *request, Probe *probe, Error *error);
void probe_free(Probe *probe);

/* Plays the sweep twice in a row, and gives by how much the recorder's clock is fast; NAN where they are not
 * heard alike. */
bool probe_drift(Rig *rig, const Config *config, const ProbeRequest *request, double *drift, Error *error);

/* Records both ears in silence. */
bool probe_listen(Rig *rig, const Config *config, double duration_s, Sound *recording, Error *error);
