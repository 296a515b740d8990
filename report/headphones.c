#include "report/headphones.h"

#include <glib.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/quoting.h"
#include "core/signal/fft.h"
#include "core/signal/smooth.h"
#include "formats/file.h"
#include "process/headphones.h"

enum { WIDTH = 600, HEIGHT = 250, POINTS = 240, TOP_DB = 20, SPAN_DB = 50 };

#define LOWEST_HZ 20.0
#define HIGHEST_HZ 20000.0

static double x_of(double hz)
{
    return WIDTH * log(hz / LOWEST_HZ) / log(HIGHEST_HZ / LOWEST_HZ);
}

static double y_of(double level_db)
{
    return HEIGHT * clamp((TOP_DB - level_db) / SPAN_DB, 0, 1);
}

static void draw_axes(GString *page)
{
    static const double ticks_hz[] = {50, 100, 200, 500, 1000, 2000, 5000, 10000};
    for (const double *hz = ticks_hz; hz < ticks_hz + COUNT_OF(ticks_hz); hz++)
        g_string_append_printf(
            page, "<path class=grid d='M%.0f,0V%d'/><text x=%.0f y=%d text-anchor=middle>%g %s</text>",
            x_of(*hz), HEIGHT, x_of(*hz), HEIGHT + 16, *hz < 1000 ? *hz : *hz / 1000,
            *hz < 1000 ? "Hz" : "kHz");
    for (int level_db = TOP_DB - SPAN_DB; level_db <= TOP_DB; level_db += 10)
        g_string_append_printf(
            page, "<path class=grid d='M0,%.0fH%d'/><text x=-6 y=%.0f text-anchor=end>%d dB</text>",
            y_of(level_db), WIDTH, y_of(level_db) + 4, level_db);
}

static void draw_curve(GString *page, const char *kind, const HrirSet *set, size_t row, size_t ear,
                       double zero_db)
{
    const size_t size = fft_size(2 * set->taps);
    OWNED double *power = smoothed_power(hrir(set, row, ear), set->taps, size, 1.0 / 24);
    g_string_append_printf(page, "<path class=%s d='", kind);
    for (size_t i = 0; i <= POINTS; i++) {
        const double hz = LOWEST_HZ * pow(HIGHEST_HZ / LOWEST_HZ, (double)i / POINTS),
                     bin = hz / set->rate_hz * (double)size;
        if (hz >= set->rate_hz / 2)
            break;
        const double *pair = power + (size_t)bin;
        g_string_append_printf(
            page, "%c%.1f,%.1f", i ? 'L' : 'M', x_of(hz),
            y_of(power_to_db(pair[0] + (bin - floor(bin)) * (pair[1] - pair[0])) - zero_db));
    }
    g_string_append(page, "'/>");
}

static void draw_side(GString *page, const HrirSet *seatings, const HrirSet *filter, size_t ear)
{
    const char *side = ear ? "Right" : "Left";
    const double middle_db = seatings_level_db(seatings, EAR_LEFT);
    g_string_append_printf(
        page,
        "<h2>%s ear</h2>\n<svg viewBox='-50 -10 %d %d' role=img aria-label='%s ear: level over frequency'>",
        side, WIDTH + 60, HEIGHT + 35, side);
    draw_axes(page);
    for (size_t row = 0; row < seatings->count; row++)
        draw_curve(page, "seating", seatings, row, ear, middle_db);
    draw_curve(page, "filter", filter, 0, ear, 0);
    g_string_append(page, "</svg>\n");
}

bool headphones_page_write(const char *path, const HrirSet *seatings, Error *error)
{
    const char *stated = attributes_get(&seatings->attributes, "Title");
    OWNED char *plain = quoted_as_utf8(stated && *stated ? stated : "Headphones");
    g_autofree char *title = g_markup_escape_text(plain, -1);
    SCOPED(hrir_set_free) HrirSet filter = headphone_filter(seatings);
    g_autoptr(GString) page = g_string_new("");
    g_string_append_printf(
        page,
        "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n"
        "<meta name=viewport content='width=device-width, initial-scale=1'>\n<title>%s</title>\n"
        "<style>body { font: 16px/1.5 system-ui; max-width: 48em; margin: 2em auto; padding: 0 1em }\n"
        "text { font-size: 12px } path { fill: none } .grid { stroke: #ddd } .seating { stroke: #0067a5 }\n"
        ".filter { stroke: #c55000; stroke-width: 2; stroke-dasharray: 6 3 }</style>\n<h1>%s</h1>\n"
        "<p>The solid lines are the %zu seatings, as the microphones in the ears heard them. Where they "
        "part, "
        "the sound changes each time that the headphones are put on. The dashed line is the filter that "
        "evens them out. From 200 Hz to 2 kHz, the two sides differ by %.1f dB.</p>\n",
        title, title, seatings->count, fabs(seatings_imbalance_db(seatings)));
    for (size_t ear = 0; ear < EARS; ear++)
        draw_side(page, seatings, &filter, ear);
    return file_write(path, page->str, page->len, error);
}
