#include "export/next_step.h"

#include <string.h>

#include "core/memory.h"
#include "core/quoting.h"
#include "core/strings.h"
#include "formats/file.h"

static char *without_extension(const char *path)
{
    const char *dot = strrchr(path_name(path), '.');
    return dot ? string_format("%.*s", (int)(dot - path), path) : string_copy(path);
}

static const struct {
    const char *mark;
    char *(*fill)(const char *path);
} fields[] = {{"{file}", string_copy}, {"{stem}", without_extension}, {"{option}", quoted_for_ffmpeg}};

char *next_step_for(const Renderer *renderer, const char *path)
{
    char *text = string_copy("");
    for (const char *at = renderer->next_step; *at;) {
        size_t i = 0;
        while (i < COUNT_OF(fields) && strncmp(at, fields[i].mark, strlen(fields[i].mark)) != 0)
            i++;
        if (i == COUNT_OF(fields)) {
            string_append(&text, "%c", *at++);
            continue;
        }
        OWNED char *value = fields[i].fill(path), *word = quoted_for_shell(value);
        string_append(&text, "%s", word);
        at += strlen(fields[i].mark);
    }
    return text;
}
