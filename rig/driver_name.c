#include "rig/driver_name.h"

#include "core/memory.h"
#include "core/strings.h"

bool driver_find(const char *wanted, const char *(*name_at)(size_t row), size_t count, size_t *row,
                 Error *error)
{
    OWNED char *known = NULL;
    for (*row = 0; *row < count; ++*row) {
        if (wanted && string_same(wanted, name_at(*row)))
            return true;
        string_append(&known, "%s%s", !*row ? "" : *row + 1 < count ? ", " : " or ", name_at(*row));
    }
    if (!wanted)
        return REFUSE(error, "`driver` is missing; give %s", known);
    return REFUSE(error, "there is no driver '%s'; give %s", wanted, known);
}

StringList driver_names(const char *(*name_at)(size_t row), size_t count)
{
    StringList names = {0};
    for (size_t row = 0; row < count; row++)
        string_list_add(&names, "%s", name_at(row));
    return names;
}
