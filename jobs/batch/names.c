#include "jobs/batch/names.h"

#include <string.h>

#include "core/memory.h"
#include "formats/file.h"

static char *folder_name(const char *folder)
{
    OWNED char *real = path_real(folder);
    return string_copy(path_name(real ? real : folder));
}

static char *stem_of(const char *input)
{
    if (path_is_folder(input))
        return folder_name(input);
    const char *name = path_name(input), *dot = strrchr(name, '.');
    return dot && dot != name ? string_format("%.*s", (int)(dot - name), name) : string_copy(name);
}

/* Another item that differs at most in case, as some disks have it; or the count. */
static size_t namesake(const StringList *names, size_t index)
{
    size_t other = 0;
    while (other < names->count && (other == index || !string_same(names->items[other], names->items[index])))
        other++;
    return other;
}

bool batch_names(const StringList *inputs, const char *folder, const char *extension, StringList *outputs,
                 Error *error)
{
    SCOPED(string_list_free) StringList stems = {0};
    for (size_t i = 0; i < inputs->count; i++) {
        OWNED char *stem = stem_of(inputs->items[i]);
        string_list_add(&stems, "%s", stem);
    }
    for (size_t i = 0; i < inputs->count; i++) {
        const char *input = inputs->items[i];
        OWNED char *above = path_is_folder(input) ? path_join(input, "..") : path_folder(input);
        OWNED char *prefix = namesake(&stems, i) < stems.count ? folder_name(above) : NULL;
        OWNED char *name =
            string_format("%s%s%s%s", prefix ? prefix : "", prefix ? "-" : "", stems.items[i], extension);
        OWNED char *output = path_join(folder, name);
        string_list_add(outputs, "%s", output);
    }
    for (size_t i = 0; i < outputs->count; i++)
        if (namesake(outputs, i) < outputs->count)
            return REFUSE(error, "%s and %s would both become %s; rename one, or leave it out",
                          inputs->items[i], inputs->items[namesake(outputs, i)], outputs->items[i]);
    return true;
}
