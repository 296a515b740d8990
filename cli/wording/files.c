#include <string.h>

#include "cli/wording/wording.h"
#include "core/memory.h"
#include "core/number.h"

void say_head(const char *label, const json_t *result)
{
    say("%s: ", label);
    say_fields(json_object_get(result, "head"),
               "radius {radius_m*100:.1f} cm, left ear at ({left_ear.azimuth_deg:.1f}, "
               "{left_ear.elevation_deg:.1f}), right ear at ({right_ear.azimuth_deg:.1f}, "
               "{right_ear.elevation_deg:.1f})\n");
}

static int widest(const json_t *result, const char *key)
{
    size_t width = strlen(key);
    for (size_t i = 0; item_of(result, "files", i); i++)
        width = max_size(width, strlen(json_get_text(item_of(result, "files", i), key)));
    return (int)width;
}

bool say_batch(const json_t *result, char *(*describe)(const json_t *file))
{
    const int first = widest(result, "input"), second = widest(result, "output");
    const json_t *file;
    if (!has_field(result, "files"))
        return false;
    say("%-*s  %-*s  warnings  result\n", first, "input", second, "output");
    for (size_t i = 0; (file = item_of(result, "files", i)); i++) {
        const bool done = json_get_number(file, "status") == 0;
        OWNED char *text = done ? describe(file) : fields_text(file, "failed: {error}");
        say("%-*s  %-*s  %8zu  %s\n", first, json_get_text(file, "input"), second,
            done && has_field(file, "output") ? json_get_text(file, "output") : "-",
            json_array_size(json_object_get(file, "warnings")), text);
    }
    return true;
}
