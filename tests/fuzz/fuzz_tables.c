/* Each input is read as a grid, a loudspeaker table, a table of takes and a microphone file. */
#include <math.h>

#include "core/limits.h"
#include "core/strings.h"
#include "formats/grid_file.h"
#include "formats/import/take_table.h"
#include "formats/loudspeakers.h"
#include "formats/microphone.h"
#include "formats/text/csv.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/scratch_file.h"

static void require_direction(Direction direction)
{
    REQUIRE(direction.azimuth_deg >= 0 && direction.azimuth_deg < 360 && fabs(direction.elevation_deg) <= 90);
}

static void read_grid(const char *path)
{
    Grid grid = {0};
    Error error = {0};
    if (accepted(grid_read_csv(path, &grid, &error), &error))
        REQUIRE(grid.count);
    for (size_t i = 0; i < grid.count; i++)
        require_direction(grid.directions[i]);
    grid_free(&grid);
}

static void read_loudspeakers(const char *path)
{
    Loudspeakers table = {0};
    Error error = {0};
    accepted(loudspeakers_read(path, false, &table, &error), &error);
    for (size_t i = 0; i < table.count; i++) {
        const Loudspeaker *row = &table.rows[i];
        require_direction(row->direction);
        REQUIRE(*row->name && row->output >= 1 && row->output <= LIMIT_CHANNELS && row->relay >= 0 &&
                row->distance_m >= 0);
        for (const char *at = row->name; *at; at += utf8_length(at))
            REQUIRE(utf8_length(at));
    }
    loudspeakers_free(&table);
}

static void read_takes(const char *path, AngleSense sense)
{
    TakeTable table = {0};
    Error error = {0};
    const bool read = accepted(take_table_read(path, sense, &table, &error), &error);
    for (size_t i = 0; read && i < table.count; i++) {
        require_direction(table.rows[i].direction);
        REQUIRE(table.rows[i].files[0] && table.rows[i].channels[1] <= LIMIT_CHANNELS &&
                !(table.rows[i].start_s < 0));
    }
    take_table_free(&table);
}

static void read_microphone(const char *path)
{
    enum { SIZE = 32 };
    MicrophoneCurve curve;
    Error error = {0};
    if (!accepted(microphone_read(path, &curve, &error), &error))
        return;
    Complex spectrum[SIZE / 2 + 1];
    microphone_spectrum(&curve, 48000, SIZE, spectrum);
    for (size_t bin = 0; bin < fft_bins(SIZE); bin++)
        REQUIRE(isfinite(cabs(spectrum[bin])) && cabs(spectrum[bin]) > 0);
    microphone_free(&curve);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *path = scratch_file(data, size);
    read_grid(path);
    read_loudspeakers(path);
    read_takes(path, (AngleSense){size % 2, size % 3 == 0});
    read_microphone(path);
    return 0;
}
