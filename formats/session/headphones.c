#include "formats/session/headphones.h"

#include "core/memory.h"
#include "formats/file.h"

char *session_headphones_path(const char *folder)
{
    SCOPED(string_list_free) StringList names = {0};
    Error ignored;
    if (!folder_list(folder, &names, &ignored))
        return NULL;
    /* The folders' names end in their dates, which outlast a copy. */
    for (size_t i = names.count + 1; i-- > 0;) {
        OWNED char *within = i ? path_join(folder, names.items[i - 1]) : string_copy(folder);
        OWNED char *path = path_join(within, HEADPHONES_NAME);
        if (path_exists(path))
            return string_copy(path);
    }
    return NULL;
}
