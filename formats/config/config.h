/* The config file, with its loudspeaker table. docs/config.md explains each key. */
#pragma once

#include <jansson.h>

#include "core/attributes.h"
#include "formats/config/devices.h"
#include "formats/loudspeakers.h"

#define SUBJECT_UNNAMED "unnamed"

typedef struct {
    char *name, *organization, *contact, *license;
} SubjectConfig;

typedef struct {
    char *table;
} LoudspeakersConfig;

typedef struct {
    char *corrections[2];     /* the makers' files, left and right */
    double calibrator_db_spl; /* this and the next three are NAN where not given */
    double sensitivity_dbfs, sensitivity_mv_pa, full_scale_v;
} MicrophonesConfig;

typedef struct {
    double temperature_c;
    double decay_s; /* until the room's response has died away; spaces overlapping sweeps */
} RoomConfig;

typedef enum { OVERLAP_AUTO, OVERLAP_OFF } OverlapChoice;

typedef struct {
    double start_hz, stop_hz, duration_s;
    double level_dbfs; /* of all the sweeps that play at once, together */
    double tail_s;
    int repeats;
    int overlap;
    bool clean; /* no key: for automatic sweeps, the reference has shown loudspeakers that hardly distort */
    bool automatic; /* duration = auto: it and the tail have their defaults until a reference has set them */
} SweepConfig;

typedef struct {
    double max_level_dbfs, max_spl_dba;
    double start_level_dbfs; /* of every sound, without a level calibration */
} SafetyConfig;

typedef struct {
    int retakes;
    double min_snr_db;
} QualityConfig;

typedef struct {
    char *folder;
    double max_age_days;
} CalibrationConfig;

typedef struct {
    char *name;
    int outputs[2];
    double level_dbfs;
    int seatings;
} HeadphonesConfig;

typedef struct {
    char *grid;
    double tolerance_deg;
    double target_db; /* the log-spectral distance at which a session may stop; NAN for none */
    double seated_s;  /* for an automatic grid; NAN for the usual time */
} PlanConfig;

#define MOST_SEATED_S 3600

typedef enum { EARS_FITTED, EARS_USUAL } EarChoice;

typedef enum { EQUALISE_FREE_FIELD, EQUALISE_DIFFUSE_FIELD, EQUALISE_NONE } Equalisation;

/* What the sound may change of the stated directions, or which mirror image the operator has found. */
typedef enum {
    GEOMETRY_HEARD,
    GEOMETRY_STATED,
    GEOMETRY_CLOCKWISE,
    GEOMETRY_SWAPPED_EARS,
    GEOMETRY_BACKWARDS_CLOCKWISE,
    GEOMETRY_BACKWARDS_SWAPPED_EARS,
} GeometryChoice;

typedef struct {
    double window_s; /* from the arrival to the window's end; NAN ends it before the first reflection */
    int equalisation, geometry;
    bool minimum_phase;
    bool low_extension;
    double low_frequency_hz;
    bool distance_correction;
} ProcessingConfig;

typedef struct {
    int taps;
    int rate_hz; /* 0 keeps the rate of the takes */
    char *grid, *method, *prior;
    double order; /* NAN chooses it from the directions */
    int ears;
} OutputConfig;

typedef struct {
    char *subject;
    int seed;
    double head_radius_m, ear_azimuths_deg[2], ear_elevations_deg[2];
    double latency_s, drift_ppm, noise_dbfs, distortion_percent;
    double rumble_dbfs, hum_dbfs, mains_hz; /* the levels are NAN for none */
    double reflection_s, reflection_db;
    double reverberation_s; /* NAN where there is no room, but that one reflection */
    double room_size_m[3], seat_front_m, seat_left_m, seat_height_m;
    double crossover_hz; /* NAN for loudspeakers that are points */
    double sway_m;
    double level_spread_db, delay_spread_s, low_cut_hz, microphone_spread_db;
    int reversed_loudspeaker; /* its row in the table, from 1 */
    bool reference;
    char *faults;
} SimulationConfig;

typedef struct {
    char *path, *folder;
    SubjectConfig subject;
    AudioConfig audio;
    LoudspeakersConfig loudspeakers;
    MicrophonesConfig microphones;
    SwitchConfig relays;
    TurntableConfig turntable;
    TrackerConfig tracker;
    RoomConfig room;
    SweepConfig sweep;
    SafetyConfig safety;
    QualityConfig quality;
    CalibrationConfig calibration;
    HeadphonesConfig headphones;
    PlanConfig plan;
    ProcessingConfig processing;
    OutputConfig output;
    SimulationConfig simulation;
    Loudspeakers table;

    /* The audio device that a calibration is tied to: as the file names it, until a real one has been found.
     * NULL where it is not known. */
    char *audio_identity;
} Config;

/* Reads the file and its table. Refuses keys that contradict each other, and warns of those without effect.
 */
bool config_read(const char *path, Config *config, Error *error);

/* For a command that reads no file of the config but its table. */
void config_warn_of_missing_files(const Config *config);

/* Every key at its default, and no table. Once the rate and any other keys are set, complete it. */
Config config_new(const char *path);
void config_complete(Config *config);

/* Sets one key as the file would. A relative path starts from `folder`. */
bool config_set(Config *config, const char *section, const char *key, const char *text, const char *folder,
                Error *error);

/* Every key and the table, defaults included, so that a session does not depend on later defaults. */
json_t *config_to_json(const Config *config);
bool config_from_json(const json_t *json, Config *config, Error *error);

/* Adds the keys of one section that have a value, as "[section] key" and "value unit". */
void config_describe(const Config *config, const char *section, Attributes *description);

void config_free(Config *config);

static inline bool config_has_loopback(const Config *config)
{
    return config->audio.loopback_input > 0;
}

/* Whether a [switch] or [turntable] driver is the one that asks the operator. */
static inline bool driver_is_manual(const char *driver)
{
    return driver && string_same(driver, "manual");
}

/* Whether [plan] grid is `free:POSES`: the subject moves, and a tracker follows. */
bool config_has_free_head(const Config *config);

/* [plan] grid = turns: the subject turns a chair with no tracker and no marks, and the sound tells how far.
 */
bool config_has_free_chair(const Config *config);

/* Whether the plan follows from the time in the chair, and so from the sweeps and the calibrations. */
static inline bool config_plans_for_time(const Config *config)
{
    const char *grid = config->plan.grid;
    return string_same(grid, "auto") || string_same(grid, "gauss:auto") || string_same(grid, "extremal:auto");
}

double config_speed_of_sound_m_s(const Config *config);

/* The table's distance, or a usual one where it gives none. */
double loudspeaker_distance_m(const Loudspeaker *loudspeaker);
