#include "jobs/drift.h"

#include "calibration/history.h"
#include "calibration/store.h"
#include "core/memory.h"
#include "core/notice.h"
#include "formats/json.h"

void drift_add(const Config *config, bool simulated, const Reference *now, const Reference *last,
               json_t *json)
{
    OWNED char *folder = calibration_folder(config, simulated);
    OWNED char *example = NULL;
    size_t changed = 0;
    SCOPED(reference_free) Reference first = {0};
    if (!now || !reference_read_first(folder, config, simulated, now, &first))
        return;
    json_set_text(json, "first_reference_date", first.stamp.date.text);
    json_t *rows = json_add_array(json, "drift");
    for (size_t i = 0; i < now->count; i++) {
        const LoudspeakerChange change = loudspeaker_change(now, &first, i);
        SCOPED(string_list_free) StringList findings = {0};
        loudspeaker_change_findings(change, "the first reference", &findings);
        json_t *row = json_pack("{so so}", "loudspeaker", json_from_text(config->table.rows[i].name),
                                "findings", json_from_list(&findings));
        json_set_number(row, "level_db", change.louder_db);
        json_set_number(row, "treble_db", change.treble_db);
        json_set_number(row, "delay_s", change.later_s);
        json_array_append_new(rows, row);
        if (findings.count && !changed++)
            example = string_format("loudspeaker '%s': %s", config->table.rows[i].name, findings.items[0]);
    }
    if (changed > 1)
        string_append(&example, ", and %zu more changed too", changed - 1);
    if (changed && !(last && last->stamp.unix_time_s == first.stamp.unix_time_s))
        WARN("%s; if that was meant, move the older reference-*.json out of %s", example, folder);
}
