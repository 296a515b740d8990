#include "cli/session/coverage.h"

#include <string.h>

#include "core/number.h"
#include "core/strings.h"

enum { ROWS = 9, COLUMNS = 37 };

#define ROW_DEG 20.0
#define COLUMN_DEG 10.0

static char *cell_of(char map[ROWS][COLUMNS], Direction direction)
{
    return &map[lround(clamp((ROWS - 1) / 2.0 - direction.elevation_deg / ROW_DEG, 0, ROWS - 1))]
               [lround((180 - wrap_180(direction.azimuth_deg)) / COLUMN_DEG)];
}

char *coverage_map(const TakeLog *log)
{
    char map[ROWS][COLUMNS], *text = string_copy("      back    left     front    right  back\n");
    memset(map, '.', sizeof map);
    for (const Progress *p = log->progress; p < log->progress + log->target_count; p++)
        if (p->good)
            *cell_of(map, p->good->direction) = '#';
    if (log->take_count)
        *cell_of(map, log->takes[log->take_count - 1].measurements[0].direction) = 'o';
    for (size_t row = 0; row < ROWS; row++)
        string_append(&text, "%4.0f° %.*s\n", ROW_DEG * ((ROWS - 1) / 2.0 - (double)row), COLUMNS, map[row]);
    return text;
}
