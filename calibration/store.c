#include "calibration/store.h"

#include "core/notice.h"
#include "formats/file.h"

char *calibration_folder(const Config *config, bool simulated)
{
    return simulated ? path_join(config->calibration.folder, "simulated")
                     : string_copy(config->calibration.folder);
}

static bool check(const Stamp *stamp, const char *kind, const char *folder, const Config *config,
                  bool simulated, Error *error)
{
    if (!stamp_fits(stamp, config, simulated, error))
        return REFUSE(error,
                      "the %s calibration in %s does not fit this rig: %s; run {{command calibrate %s}} "
                      "again, or choose another [calibration] folder",
                      kind, folder, error->message, kind);
    Error doubt;
    if (!stamp_is_beyond_doubt(stamp, config, string_same(kind, "level"), &doubt))
        WARN("the %s calibration in %s may not hold: %s; run {{command calibrate %s}} again", kind, folder,
             doubt.message, kind);
    if (stamp_age_days(stamp) > config->calibration.max_age_days)
        WARN("the %s calibration in %s is %.0f days old; run {{command calibrate %s}} again, or raise "
             "[calibration] max_age",
             kind, folder, stamp_age_days(stamp), kind);
    return true;
}

static bool check_shape(const Reference *reference, const Config *config, Error *error)
{
    return (reference->count == config->table.count &&
            reference->responses.rate_hz == config->audio.rate_hz) ||
           REFUSE(error, "it holds %zu loudspeakers at %g Hz", reference->count,
                  reference->responses.rate_hz);
}

bool calibration_load_reference(const char *folder, const Config *config, bool simulated,
                                Reference *reference, Error *error)
{
    if (!reference_exists(folder))
        return true;
    if (!reference_read(folder, reference, error) ||
        !check(&reference->stamp, "reference", folder, config, simulated, error))
        return false;
    return check_shape(reference, config, error) ||
           REFUSE(error, "the reference in %s is damaged; run {{command calibrate reference}} again", folder);
}

bool calibration_load_level(const char *folder, const Config *config, bool simulated, LevelCalibration *level,
                            Error *error)
{
    return !level_exists(folder) || (level_read(folder, level, error) &&
                                     check(&level->stamp, "level", folder, config, simulated, error));
}

bool calibration_load_copied_reference(const char *folder, const Config *config, bool simulated,
                                       Reference *reference, Error *error)
{
    if (!reference_exists(folder))
        return true;
    if (!reference_read(folder, reference, error))
        return false;
    return (stamp_fits(&reference->stamp, config, simulated, error) &&
            check_shape(reference, config, error)) ||
           REFUSE(error,
                  "the reference in %s is of another rig: %s; give the right one with {{job process "
                  "--reference}}",
                  folder, error->message);
}

bool calibration_save_copy(const char *folder, const Calibration *calibration, Error *error)
{
    return (!calibration->reference.count || reference_write(folder, &calibration->reference, error)) &&
           (!calibration->level.known || level_write(folder, &calibration->level, error));
}

void calibration_free(Calibration *calibration)
{
    reference_free(&calibration->reference);
    level_free(&calibration->level);
}
