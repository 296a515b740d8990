#include <string.h>

#include "cli/terminal.h"
#include "cli/wording/wording.h"
#include "core/memory.h"
#include "core/number.h"

enum { ROWS = 9, COLUMNS = 37 };

#define ROW_DEG 20.0
#define COLUMN_DEG 10.0
#define FLOOR_DBFS (-90.0)

static char *cell_of(char map[ROWS][COLUMNS], Direction direction)
{
    return &map[lround(clamp((ROWS - 1) / 2.0 - direction.elevation_deg / ROW_DEG, 0, ROWS - 1))]
               [lround((180 - wrap_180(direction.azimuth_deg)) / COLUMN_DEG)];
}

static char *coverage_map(const Grid *covered, Direction latest)
{
    char map[ROWS][COLUMNS], *text = string_copy("      back    left     front    right  back\n");
    memset(map, '.', sizeof map);
    for (size_t i = 0; i < covered->count; i++)
        *cell_of(map, covered->directions[i]) = '#';
    *cell_of(map, latest) = 'o';
    for (size_t row = 0; row < ROWS; row++)
        string_append(&text, "%4.0f° %.*s\n", ROW_DEG * ((ROWS - 1) / 2.0 - (double)row), COLUMNS, map[row]);
    return text;
}

static char *take_line(const json_t *take, Direction direction)
{
    OWNED char *figures =
        fields_text(take, "'{loudspeaker}': peak {peak_dbfs:.0f} dBFS, SNR {snr_db:.0f} dB");
    char *line = fields_text(take, "Take {take}, direction {direction} ");
    string_append(&line, "(%.0f°, %.0f°) %s", fmod(round(direction.azimuth_deg), 360) + 0.0,
                  round(direction.elevation_deg) + 0.0, figures);
    if (has_field(take, "posture"))
        string_append(&line, field_is(take, "posture", "facing") ? ", facing the loudspeaker" : ", nodding");
    else if (field_is(take, "event", "anchor"))
        string_append(&line, ", repeated as a check");
    if (has_field(take, "fault"))
        string_append(&line, ": %s; %s", json_get_text(take, "problem"),
                      has_field(take, "again")  ? "taking it again"
                      : has_field(take, "turn") ? "going on without it"
                                                : "giving up");
    return line;
}

void show_take(const json_t *take, const Grid *covered)
{
    const Direction direction = {json_get_number(take, "azimuth_deg"),
                                 json_get_number(take, "elevation_deg")};
    const double done = json_get_number(take, "done"), total = json_get_number(take, "planned_directions");
    const ShortText left = duration_of(take, "time_left_s");
    OWNED char *line = take_line(take, direction);
    if (output_mode().json)
        output_json(take);
    else if (!output_is_live())
        notice(NOTICE_INFO, "[%.0f/%.0f, %s left] %s", done, total, left.text, line);
    else if (has_field(take, "fault"))
        notice(NOTICE_INFO, "%s", line);
    OWNED char *map = covered ? coverage_map(covered, direction) : string_copy("");
    OWNED char *counts =
        fields_text(take, "{done} of {planned_directions}, {retakes} retake{retakes:plural}");
    OWNED char *lines = string_format("%s %s, %s left\n%s%s\n%sCtrl-C stops, and loses nothing.",
                                      bar_text(done / total, 30).text, counts, left.text, map, line,
                                      terminal_has_keyboard() ? "Enter pauses. " : "");
    output_status(lines);
}

void show_meter(const json_t *levels)
{
    OWNED char *lines = NULL;
    for (int ear = 0; ear < 2; ear++) {
        const double level_dbfs = json_get_number(levels, ear ? "right_dbfs" : "left_dbfs");
        string_append(&lines, "%-5s %s %4.0f dBFS, highest peak %4.0f%s\n", ear ? "right" : "left",
                      bar_text(1 - level_dbfs / FLOOR_DBFS, 30).text, level_dbfs,
                      json_get_number(levels, ear ? "right_peak_dbfs" : "left_peak_dbfs"),
                      has_field(levels, ear ? "right_clipped" : "left_clipped") ? " CLIPPED" : "");
    }
    string_append(&lines, "Speak from the front: both should move alike. Enter ends.");
    output_status(lines);
    if (output_is_live() || lround(10 * json_get_number(levels, "time_s")) % 10)
        return;
    say_fields(levels, "left {left_dbfs:.0f} dBFS, right {right_dbfs:.0f} dBFS\n");
    fflush(stdout);
    if (output_mode().json)
        output_json(levels);
}
