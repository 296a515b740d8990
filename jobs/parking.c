#include "jobs/parking.h"

#include <math.h>
#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "formats/file.h"
#include "jobs/hosted_rig.h"

#define ON_MARK "on its mark\n"
#define TURNED "turned\n"

static bool has_motor(const Config *config, bool simulate)
{
    return !simulate && config->turntable.driver && !driver_is_manual(config->turntable.driver);
}

static char *note_path(const Config *config)
{
    return path_join(config->calibration.folder, "turntable.txt");
}

static bool note_says(const Config *config, const char *state)
{
    OWNED char *path = note_path(config);
    SCOPED(bytes_free) Bytes bytes = {0};
    Error ignored;
    return file_read(path, 100, &bytes, &ignored) && !strcmp(bytes.data, state);
}

static void write_note(const Config *config, const char *state)
{
    OWNED char *path = note_path(config);
    Error error;
    if (!folder_create(config->calibration.folder, &error) || !file_write(path, state, strlen(state), &error))
        WARN("the turntable's position cannot be remembered: %s", error.message);
}

bool parking_is_on_mark(const Config *config, bool simulate)
{
    return has_motor(config, simulate) && note_says(config, ON_MARK);
}

bool parking_homes(const Config *config, bool simulate)
{
    return !simulate && turntable_homes(&config->turntable);
}

bool parking_home(const Rig *rig, const Config *config, Error *error)
{
    Turntable *table = rig->turntable;
    if (!table || !table->home)
        return true;
    if (!host_confirm(rig, QUESTION_TURNTABLE,
                      "The table is about to seek its home switch; make sure that it can turn freely.",
                      error))
        return false;
    parking_begin(rig, config);
    const bool homed = table->home(table, error);
    parking_end(rig, config);
    return homed;
}

bool parking_confirm(const Rig *rig, const Config *config, Error *error)
{
    if (!has_motor(config, rig->simulation) || !note_says(config, TURNED))
        return true;
    if (parking_homes(config, false)) {
        WARN("the turntable was left turned last time, and homing seeks its switch in one direction only");
        return host_confirm(rig, QUESTION_TURNTABLE,
                            "Make sure that the table has not passed its home switch.", error);
    }
    WARN("the turntable was left turned last time, and where it stands now is taken for 0°");
    return host_confirm(rig, QUESTION_TURNTABLE, "Make sure that the table stands on its starting mark.",
                        error);
}

void parking_begin(const Rig *rig, const Config *config)
{
    if (has_motor(config, rig->simulation))
        write_note(config, TURNED);
}

void parking_end(const Rig *rig, const Config *config)
{
    if (!has_motor(config, rig->simulation))
        return;
    const double angle_deg = rig->turntable->angle_deg;
    if (fabs(angle_deg) < 0.01)
        write_note(config, ON_MARK);
    else if (isnan(angle_deg))
        WARN("the turntable stopped at an unknown angle; turn it back to its starting mark");
    else
        WARN("the turntable stands at %.1f°; leave it there for {{option resume}}, but turn it back to its "
             "mark before anything else",
             angle_deg);
}
