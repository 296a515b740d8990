#include "acquire/live/soft_start.h"
#include "acquire/plan/spacing.h"
#include "core/number.h"
#include "jobs/check/check.h"
#include "jobs/hosted_rig.h"
#include "jobs/parking.h"

#define TURN_DEG 30.0

double walk_level_dbfs(const Config *config)
{
    return fmin(config->sweep.level_dbfs - 10, -30);
}

static const char *place_in_words(Direction direction)
{
    static const char *const around[] = {"in front", "front left", "left",  "back left",
                                         "behind",   "back right", "right", "front right"};
    if (fabs(direction.elevation_deg) > 80)
        return direction.elevation_deg > 0 ? "overhead" : "underneath";
    return around[lround(direction_tidy(direction).azimuth_deg / 45) % 8];
}

static bool play_loudspeakers(Rig *rig, const Config *config, bool calibrated, Result *result, Error *error)
{
    SCOPED(probe_free) Probe probe = {0};
    SoftStart start = {0};
    json_t *rows = json_add_array(result->json, "walk");
    for (size_t i = 0; i < config->table.count; i++) {
        const Loudspeaker *loudspeaker = &config->table.rows[i];
        const Direction direction = loudspeaker->direction;
        ProbeRequest request = {loudspeaker->output, walk_level_dbfs(config), config_band(config), 1,
                                config->audio.max_latency_s + 0.5};
        OWNED char *name =
            string_format("Playing '%s': %s, at azimuth %g°, elevation %g°.", loudspeaker->name,
                          place_in_words(direction), direction.azimuth_deg, direction.elevation_deg);
        host_tell((Event){EVENT_INSTRUCTION, .text = name});
        rig_stage(rig, (Scene){SCENE_SUBJECT, 1, {i + 1}});
        if (!rig_select(rig, loudspeaker, error) ||
            (!calibrated && !soft_start_lower(&start, rig, config, &request, error)) ||
            !probe_play(rig, config, &request, &probe, error))
            return false;
        const bool heard = fmax(probe.seen.ear_snr_db[0], probe.seen.ear_snr_db[1]) > 10;
        if (!heard)
            WARN("the microphones did not hear '%s'; check its cable, relay and amplifier",
                 loudspeaker->name);
        result->flagged = result->flagged || !heard;
        json_t *row = json_from_direction(direction);
        json_set_text(row, "loudspeaker", loudspeaker->name);
        json_set_flag(row, "heard", heard);
        json_array_append_new(rows, row);
    }
    return !rig->relays || driver_is_manual(config->relays.driver) || rig_select(rig, NULL, error);
}

static bool turn_there_and_back(Rig *rig, const Config *config, Error *error)
{
    Turntable *table = rig->turntable;
    const double angle_deg = config->turntable.max_deg >= 5 ? fmin(TURN_DEG, config->turntable.max_deg)
                                                            : fmax(-TURN_DEG, config->turntable.min_deg);
    if (!table)
        return true;
    OWNED char *line = string_format(
        "Turning the table by %+g°. The subject must turn to their %s; if not, change [turntable] sense.",
        angle_deg, angle_deg > 0 ? "LEFT" : "RIGHT");
    if (!parking_confirm(rig, config, error) || !parking_home(rig, config, error))
        return false;
    host_tell((Event){EVENT_INSTRUCTION, .text = line});
    parking_begin(rig, config);
    const bool done =
        table->turn(table, angle_deg, error) &&
        host_confirm(rig, QUESTION_TURNTABLE, "Check which way it turned, and how far.", error) &&
        table->turn(table, 0, error);
    parking_end(rig, config);
    return done;
}

/* A tap is far above the quietest block so far, and far above the other ear. Gives -1 where none came. */
static bool await_tap(Rig *rig, const Config *config, int *tapped, Error *error)
{
    enum { BLOCKS = 80 };
    SCOPED(sound_free) Sound block = {0};
    double quietest = INFINITY;
    *tapped = -1;
    for (int i = 0; i < BLOCKS && *tapped < 0; i++) {
        if (i == 2)
            host_tell((Event){EVENT_INSTRUCTION, .text = "Tap the microphone that is in the LEFT ear."});
        rig_stage(rig, (Scene){i < 2 ? SCENE_SUBJECT : SCENE_TAP});
        if (!probe_listen(rig, config, 0.25, &block, error))
            return false;
        const double peaks[] = {sound_peak(&block, 0), sound_peak(&block, 1)};
        const int louder = peaks[1] > peaks[0];
        if (i >= 2 && peaks[louder] > fmax(10 * quietest, 1e-3) && peaks[louder] > 4 * peaks[1 - louder])
            *tapped = louder;
        quietest = fmin(quietest, peaks[louder]);
    }
    return true;
}

bool check_walk(Rig *rig, const Config *config, bool calibrated, Result *result, Error *error)
{
    int tapped;
    if (!play_loudspeakers(rig, config, calibrated, result, error) ||
        !turn_there_and_back(rig, config, error) || !await_tap(rig, config, &tapped, error))
        return false;
    json_set_text(result->json, "tap", tapped < 0 ? NULL : tapped ? "right" : "left");
    if (tapped >= 0)
        json_set_count(result->json, "tap_input",
                       (size_t)(tapped ? config->audio.right : config->audio.left));
    if (tapped < 0)
        WARN("no tap was heard within 20 s, so left and right are not checked; tap more firmly, and check "
             "the microphones");
    else if (tapped)
        WARN("the tap came in on input %d, which the config calls the right ear: the ears are swapped; "
             "exchange the "
             "microphones, or [audio] left and right",
             config->audio.right);
    result->flagged = result->flagged || tapped != 0;
    return true;
}
