/* The rules that span several keys. */
#include <math.h>
#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "formats/config/sections.h"
#include "formats/file.h"

static bool check_channels(const AudioConfig *audio, Error *error)
{
    if (audio->left == audio->right)
        return REFUSE(error, "[audio] left and right are both input %d; give each ear its own", audio->left);
    if (!audio->loopback_input != !audio->loopback_output)
        return REFUSE(error, "[audio] needs both loopback_output and loopback_input, or neither");
    if (audio->loopback_input == audio->left || audio->loopback_input == audio->right)
        return REFUSE(error, "[audio] loopback_input %d is an ear's input; give the loopback its own",
                      audio->loopback_input);
    return true;
}

static bool check_sweep(const Config *config, Error *error)
{
    const SweepConfig *sweep = &config->sweep;
    if (sweep->stop_hz > config->audio.rate_hz / 2.0)
        return REFUSE(error, "[sweep] stop is %g Hz, above half of [audio] rate; give at most %g Hz",
                      sweep->stop_hz, config->audio.rate_hz / 2.0);
    if (sweep->level_dbfs > config->safety.max_level_dbfs)
        return REFUSE(error,
                      "[sweep] level is %g dBFS, above the cap of %g; lower it, or raise [safety] max_level",
                      sweep->level_dbfs, config->safety.max_level_dbfs);
    if (!isnan(config->output.order) && config->output.order != round(config->output.order))
        return REFUSE(error, "[output] order is %g; give a whole number", config->output.order);
    return true;
}

static bool check_microphones(const MicrophonesConfig *microphones, Error *error)
{
    if (isnan(microphones->sensitivity_mv_pa) != isnan(microphones->full_scale_v))
        return REFUSE(error,
                      "[microphones] needs both millivolts_per_pascal and full_scale_volts, or neither");
    const int ways = !isnan(microphones->calibrator_db_spl) + !isnan(microphones->sensitivity_dbfs) +
                     !isnan(microphones->sensitivity_mv_pa);
    if (ways > 1)
        return REFUSE(error, "[microphones] has more than one of calibrator, sensitivity and "
                             "millivolts_per_pascal; keep one");
    return true;
}

static bool all_on_output(const Loudspeakers *table, int output)
{
    for (size_t i = 0; i < table->count; i++)
        if (table->rows[i].output != output)
            return false;
    return true;
}

static bool check_loudspeaker(const Config *config, const Loudspeaker *row, Error *error)
{
    const char *table = config->loudspeakers.table;
    if (row->relay && !config->relays.driver)
        return REFUSE(error, "loudspeaker '%s' (%s, line %zu) has a relay, but there is no [switch]; add one",
                      row->name, table, row->line);
    /* The loopback plays with every take, so a loudspeaker may share its output only if all do. */
    if (row->output == config->audio.loopback_output && !all_on_output(&config->table, row->output))
        return REFUSE(
            error, "loudspeaker '%s' (%s, line %zu) is on output %d, the loopback_output; move one of them",
            row->name, table, row->line, row->output);
    return true;
}

/* `calibrate` creates the folder, so only one that cannot be created is wrong. */
static bool check_calibration_folder(const Config *config, Error *error)
{
    OWNED char *place = string_copy(config->calibration.folder);
    while (!path_is_taken(place)) {
        OWNED char *child = string_copy(place);
        string_replace(&place, path_folder(child));
        if (!strcmp(place, child))
            return true;
    }
    return path_is_folder(place) ||
           REFUSE(error, "[calibration] folder leads nowhere, since %s is %s; give a folder", place,
                  path_exists(place) ? "a file" : "a broken link");
}

static void warn_if_missing(const Config *config, const char *key, const char *path)
{
    if (path && !path_exists(path))
        WARN("%s: %s is %s, which does not exist; {{job measure}} will need it", config->path, key, path);
}

void config_warn_of_missing_files(const Config *config)
{
    const char *const grids[][2] = {{"[plan] grid", config->plan.grid},
                                    {"[output] grid", config->output.grid}};
    for (size_t i = 0; i < COUNT_OF(grids); i++) {
        OWNED char *path = path_join(config->folder, grids[i][1]);
        if (path_has_extension(path, ".csv") || path_has_extension(path, ".sofa"))
            warn_if_missing(config, grids[i][0], path);
    }
    warn_if_missing(config, "[microphones] left_correction", config->microphones.corrections[0]);
    warn_if_missing(config, "[microphones] right_correction", config->microphones.corrections[1]);
    warn_if_missing(config, "[output] prior", config->output.prior);
}

bool config_check(const Config *config, Error *error)
{
    if (!check_channels(&config->audio, error) || !check_sweep(config, error) ||
        !check_microphones(&config->microphones, error) || !check_calibration_folder(config, error))
        return false;
    for (size_t i = 0; i < config->table.count; i++)
        if (!check_loudspeaker(config, &config->table.rows[i], error))
            return false;
    return true;
}
