/* A rig without hardware, behind the same interfaces. It never waits, and all its chance comes from the seed.
 */
#pragma once

#include "core/random.h"
#include "rig/rig.h"
#include "rig/simulation/diffuse.h"
#include "rig/simulation/faults.h"
#include "rig/simulation/motion.h"
#include "rig/simulation/sitter.h"
#include "rig/simulation/stream.h"
#include "rig/simulation/subject.h"
#include "rig/simulation/swivel.h"

/* Its microphones reach full scale at the first level, and a loudspeaker at full scale gives the second. */
#define SIMULATED_FULL_SCALE_DB_SPL 104.0
#define SIMULATED_LOUDSPEAKER_DB_SPL 88.0

typedef struct Simulation {
    Audio audio;
    Switch relays;
    Turntable turntable;
    Tracker tracker;

    const Config *config;
    Subject subject;
    Sitter sitter;
    Swivel swivel; /* which moves the sitter */
    Room room;     /* this and the next only where room_is_simulated() */
    DiffuseField diffuse;
    Mishaps mishaps;
    Scene scene;
    int closed_relay, stuck_relay; /* 0 for none */
    double free_deg;               /* where the table last stood without being stuck */
    bool microphone_slipped, head_drifted;
    double loudest_dbfs; /* of all that was played */
    Stream stream;
    Motion motion;
    Loudspeaker plugged_in; /* by the operator of a manual switch */
    size_t response_frames; /* of each path from a loudspeaker to an ear */
} Simulation;

bool simulation_open(const Config *config, const RigRequest *request, Rig *rig, Error *error);
void simulation_free(Simulation *simulation);

/* The settings that shape a simulated reference, for the caller to free. */
char *simulation_describe_rig(const Config *config);

/* What follows is shared among the files of this folder. */

bool simulation_suffers(const Simulation *simulation, MishapKind kind);
bool simulation_is_empty(const Simulation *simulation);    /* nobody is between the microphones */
double simulation_softer_db(const Simulation *simulation); /* than [sweep] level; a fault's size follows it */
Random simulation_random(const Simulation *simulation, size_t purpose); /* of this scene */
Rotation simulation_head_pose(const Simulation *simulation);

bool sway_moves_head(const Simulation *simulation);
Vector sway_posture_m(const Simulation *simulation); /* the head's centre in this take, from the seat */

/* Delays what a loudspeaker plays as the head moves to it and away. Its echoes get the same delay. */
void sway_breathe(const Simulation *simulation, Direction loudspeaker, double *played, size_t frames);

/* These write response_frames samples, the first for each ear. `channel` is the scene's. */
void acoustics_loudspeaker(const Simulation *simulation, size_t row, size_t channel, double *responses);
void acoustics_headphone(const Simulation *simulation, size_t ear, double *response);

/* Lets the exchange's `meanwhile` see its time go by, and then turns the clock back to its start. */
void motion_pass_exchange(Simulation *simulation, const Exchange *exchange);

/* Adds what the ears hear of a loudspeaker while the table turns. `driven` begins at frame `first`. */
void motion_hear(const Simulation *simulation, size_t row, size_t channel, const Sound *driven, size_t first,
                 Sound *heard);

void swivel_follow(Simulation *simulation, Cue cue);
void swivel_go_on(Simulation *simulation,
                  double duration_s); /* sets the motion for a sound that begins now */

bool playback_exchange(Simulation *simulation, Exchange *exchange, Error *error);
