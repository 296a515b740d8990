#include "formats/calibration/level.h"

#include <math.h>
#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "formats/checksum.h"
#include "formats/file.h"
#include "formats/json.h"

#define FORMAT "hrtfrig level calibration"
enum { VERSION = 1 };

static char *level_path(const char *folder)
{
    return path_join(folder, "level.json");
}

bool level_exists(const char *folder)
{
    OWNED char *path = level_path(folder);
    return path_exists(path);
}

static uint32_t checksum_of(const LevelCalibration *level)
{
    OWNED char *text = string_format("%.2f %.2f %.2f %.2f", level->full_scale_db_spl[0],
                                     level->full_scale_db_spl[1], level->loudest_dba, level->average_dba);
    return checksum_bytes(text, strlen(text));
}

bool level_read(const char *folder, LevelCalibration *level, Error *error)
{
    OWNED char *path = level_path(folder);
    SCOPED(json_release) json_t *record = NULL;
    if (!json_file_read(path, &record, error))
        return false;
    JsonReader reader = {record};
    level->full_scale_db_spl[0] = json_read_number(&reader, "left_full_scale_db_spl", 0, 300);
    level->full_scale_db_spl[1] = json_read_number(&reader, "right_full_scale_db_spl", 0, 300);
    level->loudest_dba = json_read_number(&reader, "loudest_dba", -100, 300);
    level->average_dba = json_read_number(&reader, "average_dba", -100, 300);
    level->known =
        stamp_from_record(record, FORMAT, VERSION, &level->stamp, error) && json_read_ok(&reader, error);
    const double checksum = json_get_number(record, "checksum");
    if (level->known && !isnan(checksum) && checksum != checksum_of(level))
        WARN("%s has changed since it was measured, so the limit on loudness may not hold; run {{command "
             "calibrate level}} again",
             path);
    return level->known || FAIL_AT(error, "%s", path);
}

bool level_write(const char *folder, const LevelCalibration *level, Error *error)
{
    OWNED char *path = level_path(folder);
    SCOPED(json_release) json_t *record = stamp_to_record(&level->stamp, FORMAT, VERSION);
    json_set_number(record, "left_full_scale_db_spl", level->full_scale_db_spl[0]);
    json_set_number(record, "right_full_scale_db_spl", level->full_scale_db_spl[1]);
    json_set_number(record, "loudest_dba", level->loudest_dba);
    json_set_number(record, "average_dba", level->average_dba);
    json_set_count(record, "checksum", checksum_of(level));
    return folder_create(folder, error) && json_file_write(path, record, error);
}

void level_free(LevelCalibration *level)
{
    stamp_free(&level->stamp);
    *level = (LevelCalibration){0};
}
