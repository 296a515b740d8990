#include "formats/config/sections.h"

#include "core/limits.h"

#define SUBJECT(field) offsetof(SubjectConfig, field)
static const Key subject_keys[] = {
    {"name", KEY_TEXT, SUBJECT(name), SUBJECT_UNNAMED},
    {"organization", KEY_TEXT, SUBJECT(organization)},
    {"contact", KEY_TEXT, SUBJECT(contact)},
    {"license", KEY_TEXT, SUBJECT(license)},
    {0},
};

static const Key loudspeakers_keys[] = {
    {"table", KEY_PATH, offsetof(LoudspeakersConfig, table)},
    {0},
};

#define MICROPHONES(field) offsetof(MicrophonesConfig, field)
static const Key microphones_keys[] = {
    {"left_correction", KEY_PATH, MICROPHONES(corrections[0]),
     .option = {"left-correction", "FILE",
                "the left microphone's response, for where no reference is divided out"}},
    {"right_correction", KEY_PATH, MICROPHONES(corrections[1]),
     .option = {"right-correction", "FILE", "the right microphone's"}},
    {"calibrator", KEY_NUMBER, MICROPHONES(calibrator_db_spl), NULL, UNIT_DECIBELS, 70, 130},
    {"sensitivity", KEY_NUMBER, MICROPHONES(sensitivity_dbfs), NULL, UNIT_DECIBELS, -80, 20},
    {"millivolts_per_pascal", KEY_NUMBER, MICROPHONES(sensitivity_mv_pa), NULL, UNIT_NONE, 0.01, 1000},
    {"full_scale_volts", KEY_NUMBER, MICROPHONES(full_scale_v), NULL, UNIT_NONE, 0.001, 50},
    {0},
};

static const Key room_keys[] = {
    {"temperature", KEY_NUMBER, offsetof(RoomConfig, temperature_c), "20", UNIT_CELSIUS, -10, 45},
    {"decay", KEY_NUMBER, offsetof(RoomConfig, decay_s), "0.03", UNIT_SECONDS, 0.005, 2},
    {0},
};

#define SWEEP(field) offsetof(SweepConfig, field)
static const char *const overlaps[] = {"auto", "off", NULL};
static const Key sweep_keys[] = {
    {"start", KEY_NUMBER, SWEEP(start_hz), "100", UNIT_HERTZ, 10, 1000},
    {"stop", KEY_NUMBER, SWEEP(stop_hz), NULL, UNIT_HERTZ, 3000, LIMIT_RATE_MAX_HZ / 2.0},
    {"duration", KEY_NUMBER, SWEEP(duration_s), "1", UNIT_SECONDS, 0.2, LIMIT_SWEEP_S,
     .auto_offset = SWEEP(automatic)},
    {"level", KEY_NUMBER, SWEEP(level_dbfs), "-20", UNIT_DECIBELS, -90, 0},
    {"tail", KEY_NUMBER, SWEEP(tail_s), "0.2", UNIT_SECONDS, 0.1, 10},
    {"repeats", KEY_INTEGER, SWEEP(repeats), "1", UNIT_NONE, 1, 32},
    {"overlap", KEY_CHOICE, SWEEP(overlap), "auto", .choices = overlaps},
    {0},
};

static const Key safety_keys[] = {
    {"max_level", KEY_NUMBER, offsetof(SafetyConfig, max_level_dbfs), "-6", UNIT_DECIBELS, -90, 0},
    {"max_spl", KEY_NUMBER, offsetof(SafetyConfig, max_spl_dba), "85", UNIT_DECIBELS, 30, 120},
    {"start_level", KEY_NUMBER, offsetof(SafetyConfig, start_level_dbfs), "-60", UNIT_DECIBELS, -90, 0},
    {0},
};

static const Key quality_keys[] = {
    {"retakes", KEY_INTEGER, offsetof(QualityConfig, retakes), "2", UNIT_NONE, 0, 10},
    {"min_snr", KEY_NUMBER, offsetof(QualityConfig, min_snr_db), "35", UNIT_DECIBELS, 15, 100,
     .option = {"min-snr", "DB",
                "also use takes that failed on noise alone, down to this signal-to-noise ratio"}},
    {0},
};

static const Key calibration_keys[] = {
    {"folder", KEY_PATH, offsetof(CalibrationConfig, folder)},
    {"max_age", KEY_NUMBER, offsetof(CalibrationConfig, max_age_days), "30", UNIT_DAYS, 0, 36500},
    {0},
};

#define HEADPHONES(field) offsetof(HeadphonesConfig, field)
static const Key headphones_keys[] = {
    {"name", KEY_TEXT, HEADPHONES(name), "unnamed"},
    {"left", KEY_INTEGER, HEADPHONES(outputs[0]), NULL, UNIT_NONE, 1, LIMIT_CHANNELS},
    {"right", KEY_INTEGER, HEADPHONES(outputs[1]), NULL, UNIT_NONE, 1, LIMIT_CHANNELS},
    {"level", KEY_NUMBER, HEADPHONES(level_dbfs), "-25", UNIT_DECIBELS, -90, 0},
    {"seatings", KEY_INTEGER, HEADPHONES(seatings), "5", UNIT_NONE, 1, 50},
    {0},
};

static const Key plan_keys[] = {
    {"grid", KEY_TEXT, offsetof(PlanConfig, grid), "all"},
    {"tolerance", KEY_NUMBER, offsetof(PlanConfig, tolerance_deg), "5", UNIT_DEGREES, 0, 180},
    {"target", KEY_NUMBER, offsetof(PlanConfig, target_db), NULL, UNIT_DECIBELS, 0.1, 20},
    {"seconds", KEY_NUMBER, offsetof(PlanConfig, seated_s), NULL, UNIT_SECONDS, 1, MOST_SEATED_S},
    {0},
};

#define PROCESSING(field) offsetof(ProcessingConfig, field)
static const char *const equalisations[] = {"free-field", "diffuse-field", "none", NULL};
static const char *const geometries[] = {
    "heard", "stated", "clockwise", "swapped-ears", "backwards-clockwise", "backwards-swapped-ears", NULL};
static const Key processing_keys[] = {
    {"window", KEY_NUMBER, PROCESSING(window_s), NULL, UNIT_SECONDS, 0.0005, 0.05,
     .option =
         {"window", "TIME",
          "end the window this long after the arrival, such as 6ms (default: before the first reflection)"}},
    {"equalisation", KEY_CHOICE, PROCESSING(equalisation), "free-field", .choices = equalisations,
     .option = {"equalisation", "KIND", "free-field, diffuse-field or none"}},
    {"geometry", KEY_CHOICE, PROCESSING(geometry), "heard", .choices = geometries,
     .option = {"geometry", "KIND",
                "heard puts right what the sound settles, and stated keeps the table's word; for a mirror "
                "image, the verdict names others"}},
    {"minimum_phase", KEY_FLAG, PROCESSING(minimum_phase), "no",
     .option = {"minimum-phase", "yes|no", "divide by the reference's minimum-phase part only"}},
    {"low_extension", KEY_FLAG, PROCESSING(low_extension), "yes",
     .option = {"low-extension", "yes|no", "continue the responses down to 0 Hz"}},
    {"low_frequency", KEY_NUMBER, PROCESSING(low_frequency_hz), "200", UNIT_HERTZ, 50, 1000,
     .option = {"low-frequency", "HZ", "below which they are continued"}},
    {"distance_correction", KEY_FLAG, PROCESSING(distance_correction), "yes",
     .option = {"distance-correction", "yes|no",
                "make up for unequal distances where no reference is divided out"}},
    {0},
};

#define OUTPUT(field) offsetof(OutputConfig, field)
static const char *const ear_choices[] = {"fitted", "usual", NULL};
static const Key output_keys[] = {
    {"length", KEY_INTEGER, OUTPUT(taps), NULL, UNIT_TAPS, 64, LIMIT_TAPS,
     .option = {"length", "TAPS", "of the responses"}},
    {"rate", KEY_INTEGER, OUTPUT(rate_hz), NULL, UNIT_HERTZ, LIMIT_RATE_MIN_HZ, LIMIT_RATE_MAX_HZ,
     .option = {"rate", "HZ", "resample to this rate"}},
    {"grid", KEY_TEXT, OUTPUT(grid), "sphere:3", .option = {"grid", "GRID", "the directions of hrtf.sofa"}},
    {"method", KEY_TEXT, OUTPUT(method),
     .option = {"method", "METHOD", "how they are fitted; see `hrtfrig upsample --help`"}},
    {"order", KEY_NUMBER, OUTPUT(order), NULL, UNIT_NONE, 0, LIMIT_ORDER,
     .option = {"order", "N", "of the harmonics, for the methods that have one"}},
    {"ears", KEY_CHOICE, OUTPUT(ears), "fitted", .choices = ear_choices,
     .option = {"ears", "CHOICE",
                "fitted to the subject, or usual, for the methods with a model of the head"}},
    {"prior", KEY_PATH, OUTPUT(prior), .option = {"prior", "FILE", "from `hrtfrig prior`, or `none`"}},
    {0},
};

#define SIMULATION(field) offsetof(SimulationConfig, field)
static const Key simulation_keys[] = {
    {"subject", KEY_TEXT, SIMULATION(subject), "sphere"},
    {"seed", KEY_INTEGER, SIMULATION(seed), "1", UNIT_NONE, 0, 2147483647},
    {"head_radius", KEY_NUMBER, SIMULATION(head_radius_m), "0.0875", UNIT_METRES, 0.04, 0.15},
    {"left_ear_azimuth", KEY_NUMBER, SIMULATION(ear_azimuths_deg[0]), "90", UNIT_DEGREES, -360, 360},
    {"left_ear_elevation", KEY_NUMBER, SIMULATION(ear_elevations_deg[0]), "0", UNIT_DEGREES, -90, 90},
    {"right_ear_azimuth", KEY_NUMBER, SIMULATION(ear_azimuths_deg[1]), "270", UNIT_DEGREES, -360, 360},
    {"right_ear_elevation", KEY_NUMBER, SIMULATION(ear_elevations_deg[1]), "0", UNIT_DEGREES, -90, 90},
    {"latency", KEY_NUMBER, SIMULATION(latency_s), "0.03", UNIT_SECONDS, 0, 2},
    {"drift", KEY_NUMBER, SIMULATION(drift_ppm), "0", UNIT_PPM, -1000, 1000},
    {"noise", KEY_NUMBER, SIMULATION(noise_dbfs), "-96", UNIT_DECIBELS, -200, 0},
    {"rumble", KEY_NUMBER, SIMULATION(rumble_dbfs), NULL, UNIT_DECIBELS, -200, 0},
    {"hum", KEY_NUMBER, SIMULATION(hum_dbfs), NULL, UNIT_DECIBELS, -200, 0},
    {"mains", KEY_NUMBER, SIMULATION(mains_hz), "50", UNIT_HERTZ, 45, 65},
    {"distortion", KEY_NUMBER, SIMULATION(distortion_percent), "1", UNIT_NONE, 0, 30},
    {"reflection", KEY_NUMBER, SIMULATION(reflection_s), "0.009", UNIT_SECONDS, 0.001, 0.2},
    {"reflection_level", KEY_NUMBER, SIMULATION(reflection_db), "-15", UNIT_DECIBELS, -200, 0},
    {"reverberation", KEY_NUMBER, SIMULATION(reverberation_s), NULL, UNIT_SECONDS, 0.05, 3},
    {"room_length", KEY_NUMBER, SIMULATION(room_size_m[0]), "4.8", UNIT_METRES, 2, 30},
    {"room_width", KEY_NUMBER, SIMULATION(room_size_m[1]), "4", UNIT_METRES, 2, 30},
    {"room_height", KEY_NUMBER, SIMULATION(room_size_m[2]), "2.7", UNIT_METRES, 2, 30},
    {"seat_front", KEY_NUMBER, SIMULATION(seat_front_m), "2.6", UNIT_METRES, 0, 30},
    {"seat_left", KEY_NUMBER, SIMULATION(seat_left_m), "1.8", UNIT_METRES, 0, 30},
    {"seat_height", KEY_NUMBER, SIMULATION(seat_height_m), "1.25", UNIT_METRES, 0, 30},
    {"sway", KEY_NUMBER, SIMULATION(sway_m), "0", UNIT_METRES, 0, 0.03},
    {"crossover", KEY_NUMBER, SIMULATION(crossover_hz), NULL, UNIT_HERTZ, 1000, 6000},
    {"level_spread", KEY_NUMBER, SIMULATION(level_spread_db), "1.5", UNIT_DECIBELS, 0, 20},
    {"delay_spread", KEY_NUMBER, SIMULATION(delay_spread_s), "0.00005", UNIT_SECONDS, 0, 0.003},
    {"low_cut", KEY_NUMBER, SIMULATION(low_cut_hz), "90", UNIT_HERTZ, 40, 1000},
    {"microphone_spread", KEY_NUMBER, SIMULATION(microphone_spread_db), "0.5", UNIT_DECIBELS, 0, 6},
    {"reversed_loudspeaker", KEY_INTEGER, SIMULATION(reversed_loudspeaker), NULL, UNIT_NONE, 1,
     LIMIT_LOUDSPEAKERS},
    {"reference", KEY_FLAG, SIMULATION(reference), "yes"},
    {"faults", KEY_TEXT, SIMULATION(faults)},
    {0},
};

const Section config_sections[] = {
    {"subject", subject_keys, offsetof(Config, subject)},
    {"audio", audio_keys, offsetof(Config, audio)},
    {"loudspeakers", loudspeakers_keys, offsetof(Config, loudspeakers)},
    {"microphones", microphones_keys, offsetof(Config, microphones)},
    {"switch", switch_keys, offsetof(Config, relays)},
    {"turntable", turntable_keys, offsetof(Config, turntable)},
    {"tracker", tracker_keys, offsetof(Config, tracker)},
    {"room", room_keys, offsetof(Config, room)},
    {"sweep", sweep_keys, offsetof(Config, sweep)},
    {"safety", safety_keys, offsetof(Config, safety)},
    {"quality", quality_keys, offsetof(Config, quality)},
    {"calibration", calibration_keys, offsetof(Config, calibration)},
    {"headphones", headphones_keys, offsetof(Config, headphones)},
    {"plan", plan_keys, offsetof(Config, plan)},
    {"processing", processing_keys, offsetof(Config, processing)},
    {"output", output_keys, offsetof(Config, output)},
    {"simulation", simulation_keys, offsetof(Config, simulation)},
    {0},
};
