#include "export/sink.h"

#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "core/quoting.h"
#include "formats/file.h"

char *sink_file(const Sink *sink, bool full, const char *forbidden)
{
    OWNED char *absolute = path_real(sink->path);
    const char *file = !full ? path_name(sink->path) : absolute ? absolute : sink->path;
    for (const char *at = file; *at; at += utf8_length(at))
        if (is_control_character(at) || strchr(forbidden, *at)) {
            WARN("the path of %s is no UTF-8, or has a character that its config cannot hold; move the file, "
                 "and export it again or put its new path in place of FILE",
                 sink->path);
            return string_copy("FILE");
        }
    return string_copy(file);
}
