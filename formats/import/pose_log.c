#include "formats/import/pose_log.h"

#include <stdlib.h>
#include <string.h>

#include "core/limits.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "formats/text/csv.h"
#include "formats/text/text.h"

#define FASTEST_TABLE_DEG_S 60.0 /* a greater step between two rows is the count starting again */

enum { TIME, ANGLE = 1, QW = 1, ELAPSED = 5 };

#define TIME_COLUMN                                                                                          \
    {                                                                                                        \
        "time", "motiontimestampsincereboot timestamp secondselapsed seconds t zeit", UNIT_SECONDS, true     \
    }
#define QUATERNION_PART(axis)                                                                                \
    {                                                                                                        \
        "q" axis, "quat" axis " quaternion" axis " motionquaternion" axis " orientation" axis " " axis,      \
            .required = true                                                                                 \
    }

/* Sensor Logger has nanoseconds under time, and seconds_elapsed. The names with "motion" are SensorLog's. */
static const CsvForm head_form = {
    {TIME_COLUMN,
     QUATERNION_PART("w"),
     QUATERNION_PART("x"),
     QUATERNION_PART("y"),
     QUATERNION_PART("z"),
     {"secondselapsed", NULL, UNIT_SECONDS}},
    LIMIT_POSES,
    .may_break_off = true,
};
static const CsvForm table_form = {{TIME_COLUMN, {"angle", "turntable table winkel", UNIT_DEGREES, true}},
                                   LIMIT_POSES,
                                   .may_break_off = true};

static bool names_part_of_quaternion(const char *path)
{
    CsvForm form = head_form;
    SCOPED(csv_table_free) CsvTable csv = {0};
    for (size_t i = QW; i < QW + 4; i++)
        form.columns[i].required = false;
    notice_mute(true);
    csv_read(path, &form, &csv, &(Error){0});
    notice_mute(false);
    return csv.has_header && csv.has_column[QW] + csv.has_column[QW + 1] + csv.has_column[QW + 2] > 1;
}

/* A quaternion needs its header, since some loggers put w first and some last. */
static bool read_either_form(const char *path, CsvTable *csv, Error *error)
{
    const bool of_head = csv_read(path, &head_form, csv, error);
    if (csv->has_header)
        return of_head;
    const Error as_head = *error;
    csv_table_free(csv);
    if (csv_read(path, &table_form, csv, error))
        return true;
    if (!csv->has_header && names_part_of_quaternion(path))
        *error = as_head;
    else if (!csv->has_header && strstr(error->message, "needs a header"))
        error_set(error, error->kind,
                  "%s for a turning table, or time,qw,qx,qy,qz for a free head. From a phone, export the "
                  "orientation as quaternions",
                  error->message);
    return false;
}

static bool read_rotation(const CsvTable *csv, size_t row, Rotation *rotation, Error *error)
{
    double q[4];
    for (size_t i = 0; i < 4; i++)
        if (!csv_number(csv, row, QW + i, &q[i], error))
            return false;
    const double length = sqrt(energy(q, 4));
    if (!(fabs(length - 1) < 0.05))
        return REFUSE(error,
                      "%s, line %zu: qw, qx, qy and qz have the length %.3g, but a rotation has 1; check "
                      "that these columns hold the orientation, or begin the line with # to skip it",
                      csv->path, csv->rows[row].line, length);
    *rotation = (Rotation){q[0] / length, q[1] / length, q[2] / length, q[3] / length};
    return true;
}

static bool read_angle(const CsvTable *csv, size_t row, PoseLog *log, Error *error)
{
    const size_t at = log->count;
    double *angle_deg = &log->angles_deg[at];
    if (!csv_number(csv, row, ANGLE, angle_deg, error))
        return false;
    if (at && fabs(*angle_deg - angle_deg[-1]) >
                  fmax(180, FASTEST_TABLE_DEG_S * (log->times_s[at] - log->times_s[at - 1])))
        *angle_deg = angle_deg[-1] + wrap_180(*angle_deg - angle_deg[-1]);
    return true;
}

static bool is_blank(const char *cell)
{
    return !cell || text_is_among(cell, "nan -nan null none na n/a #n/a undefined -");
}

static bool is_zero(const CsvTable *csv, size_t row, size_t column)
{
    double value;
    return csv_number(csv, row, column, &value, &(Error){0}) && value == 0;
}

/* A logger writes nothing, or zeros, while its sensor is silent. A table may truly be at 0, if it could have
 * got there. */
static bool is_empty(const CsvTable *csv, size_t row, size_t time_column, const PoseLog *log)
{
    bool blank = is_blank(csv->rows[row].cells[time_column]), zeros = true;
    for (size_t column = QW; column < QW + (log->sensor ? 4 : 1); column++) {
        blank = blank || is_blank(csv->rows[row].cells[column]);
        zeros = zeros && is_zero(csv, row, column);
    }
    double time_s;
    if (blank || !zeros || log->sensor)
        return blank || zeros;
    return log->count && csv_number(csv, row, time_column, &time_s, &(Error){0}) &&
           fabs(wrap_180(log->angles_deg[log->count - 1])) >
               FASTEST_TABLE_DEG_S * (time_s - log->times_s[log->count - 1]);
}

/* A logger that is faster than its sensor repeats a row. */
static bool read_row(const CsvTable *csv, size_t row, size_t time_column, PoseLog *log, Error *error)
{
    double *time_s = &log->times_s[log->count];
    if (!csv_number(csv, row, time_column, time_s, error))
        return false;
    if (log->count && *time_s < time_s[-1])
        return REFUSE(error, "%s, line %zu: the time runs backwards; give one log, sorted by its time",
                      csv->path, csv->rows[row].line);
    if (log->count && *time_s == time_s[-1])
        return true;
    if (!(log->sensor ? read_rotation(csv, row, &log->sensor[log->count], error)
                      : read_angle(csv, row, log, error)))
        return false;
    log->count++;
    return true;
}

/* What is left of a number is a number too. But it is shorter than the one above, and off its course. */
static bool last_angle_is_cut(const CsvTable *csv, const PoseLog *log)
{
    const char *last = csv->rows[csv->count - 1].cells[ANGLE],
               *above = csv->rows[csv->count - 2].cells[ANGLE];
    const double *times_s = log->times_s + log->count - 3, *angles_deg = log->angles_deg + log->count - 3;
    const double speed_deg_s = (angles_deg[1] - angles_deg[0]) / (times_s[1] - times_s[0]);
    return above && strlen(last) < strlen(above) &&
           fabs(angles_deg[2] - angles_deg[1] - speed_deg_s * (times_s[2] - times_s[1])) > 1;
}

/* A logger that was stopped may have written half of its last row. A few rows were typed by hand. */
static bool read_rows(const CsvTable *csv, size_t time_column, PoseLog *log, Error *error)
{
    enum { TYPED_ROWS = 10 };
    for (size_t row = 0; row < csv->count; row++) {
        const bool may_be_cut = row + 1 == csv->count && log->count > TYPED_ROWS;
        const bool empty = is_empty(csv, row, time_column, log);
        bool kept = !empty && read_row(csv, row, time_column, log, error);
        if (!kept && !empty && !may_be_cut)
            return false;
        if (kept && may_be_cut && log->angles_deg && last_angle_is_cut(csv, log)) {
            log->count--;
            kept = false;
        }
        if (!kept && !log->skipped++)
            log->first_skipped_line = csv->rows[row].line;
    }
    return true;
}

/* No head is followed with less than a pose a second, so longer steps are in a finer unit. */
static void find_time_unit(PoseLog *log)
{
    static const char *const units[] = {"seconds", "milliseconds", "microseconds", "nanoseconds"};
    OWNED double *steps = NEW(double, log->count);
    for (size_t i = 1; i < log->count; i++)
        steps[i - 1] = log->times_s[i] - log->times_s[i - 1];
    const double step = median(steps, log->count - 1);
    size_t unit = 0;
    while (unit + 1 < COUNT_OF(units) && step > 1.5 * pow(1000, (double)unit))
        unit++;
    log->guessed_unit = unit ? units[unit] : NULL;
    for (size_t i = 0; i < log->count; i++)
        log->times_s[i] /= pow(1000, (double)unit);
}

bool pose_log_read(const char *path, PoseLog *log, Error *error)
{
    SCOPED(csv_table_free) CsvTable csv = {0};
    *log = (PoseLog){path, .offset_s = NAN};
    if (!read_either_form(path, &csv, error))
        return false;
    const size_t time_column = csv.has_column[ELAPSED] ? ELAPSED : TIME;
    log->times_s = NEW(double, csv.count);
    if (csv.form == &head_form)
        log->sensor = NEW(Rotation, csv.count);
    else
        log->angles_deg = NEW(double, csv.count);
    if (!read_rows(&csv, time_column, log, error))
        return false;
    if (log->count < 2 && log->skipped)
        return REFUSE(error,
                      "%s, line %zu: this row and the others hold no pose, but zeros or nothing; check that "
                      "the logger may read its sensor",
                      path, log->first_skipped_line);
    if (log->count < 2)
        return REFUSE(error, "%s holds one instant only; log the poses for as long as the sweeps play", path);
    if (log->sensor && time_column == TIME && !csv.notations[TIME].unit)
        find_time_unit(log);
    return true;
}

void pose_log_tell(const PoseLog *log, const char *name)
{
    if (log->guessed_unit)
        notice(NOTICE_INFO, "By their steps, the times in %s are read as %s.", name, log->guessed_unit);
    if (log->skipped)
        notice(NOTICE_INFO, "%s has %zu row%s without a whole pose, from line %zu on; the others are used.",
               name, log->skipped, log->skipped == 1 ? "" : "s", log->first_skipped_line);
}

void pose_log_free(PoseLog *log)
{
    free(log->times_s);
    free(log->sensor);
    free(log->angles_deg);
    *log = (PoseLog){0};
}
