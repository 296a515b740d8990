#include "acquire/live/probe.h"
#include "core/number.h"
#include "jobs/check/check.h"

#define BLOCK_S 0.1

static void add_level(const Sound *block, size_t ear, double highest_dbfs, json_t *json)
{
    const double power = 2 * energy(sound_channel(block, ear), block->frames) / (double)block->frames;
    json_set_number(json, ear ? "right_dbfs" : "left_dbfs", fmax(power_to_db(power), -200));
    json_set_number(json, ear ? "right_peak_dbfs" : "left_peak_dbfs", highest_dbfs);
    json_set_flag(json, ear ? "right_clipped" : "left_clipped", highest_dbfs >= gain_to_db(CLIPPING_LEVEL));
}

bool check_meter(Rig *rig, const Config *config, double duration_s, Result *result, Error *error)
{
    SCOPED(sound_free) Sound block = {0};
    double highest_dbfs[2] = {-200, -200};
    for (size_t i = 0; (double)i * BLOCK_S < duration_s - 1e-9; i++) {
        rig_stage(rig, (Scene){SCENE_SUBJECT, .attempt = i});
        if (!probe_listen(rig, config, BLOCK_S, &block, error) && !interrupt_requested())
            return false;
        if (interrupt_requested())
            break;
        SCOPED(json_release)
        json_t *levels = json_pack("{ss sf}", "event", "meter", "time_s", (double)i * BLOCK_S);
        for (size_t ear = 0; ear < 2; ear++) {
            highest_dbfs[ear] = fmax(highest_dbfs[ear], gain_to_db(sound_peak(&block, ear)));
            add_level(&block, ear, highest_dbfs[ear], levels);
        }
        host_tell((Event){EVENT_METER, levels, .simulated = rig->simulation != NULL});
    }
    json_set_number(result->json, "left_peak_dbfs", highest_dbfs[0]);
    json_set_number(result->json, "right_peak_dbfs", highest_dbfs[1]);
    return true;
}
