#include "formats/subject_mark.h"

#include <glib.h>
#include <string.h>

#include "core/memory.h"
#include "formats/checksum.h"
#include "formats/file.h"
#include "formats/sofa/container.h"
#include "formats/sofa/sofa.h"
#include "formats/wav.h"

#define OPENING "<!-- " MARK_ATTRIBUTE " "

enum { MARK_LETTERS = 8, LINE_BYTES = sizeof OPENING - 1 + MARK_LETTERS + sizeof " -->\n" - 1 };

char *subject_mark_of(const char *input, const Attributes *attributes)
{
    const char *name = attributes_get(attributes, NAME_ATTRIBUTE);
    OWNED char *file = sofa_input_path(input);
    OWNED char *real = path_real(file);
    OWNED char *folder = path_folder(real ? real : file);
    OWNED char *both = string_format("%s\n%s", folder, name ? name : "");
    return string_format("%08x", checksum_bytes(both, strlen(both)));
}

static char *path_beside(const char *path)
{
    OWNED char *folder = path_folder(path);
    return string_format("%s/.%.200s.subject", folder, path_name(path));
}

bool subject_mark_add(const char *path, const char *extension, const Attributes *attributes, Error *error)
{
    OWNED char *line = string_format(OPENING "%s -->\n", attributes_get(attributes, MARK_ATTRIBUTE));
    OWNED char *beside = path_beside(path);
    if (!strcmp(extension, ".mhr"))
        return file_write(beside, line, strlen(line), error);
    return strcmp(extension, ".html") != 0 || file_append(path, line, strlen(line), error);
}

static bool read_last_line(const char *path, Attributes *marks)
{
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, false, NULL);
    const size_t size = file ? g_mapped_file_get_length(file) : 0;
    const char *line = size >= LINE_BYTES ? g_mapped_file_get_contents(file) + size - LINE_BYTES : "";
    if (strncmp(line, OPENING, strlen(OPENING)) != 0)
        return false;
    attributes_set(marks, MARK_ATTRIBUTE, "%.*s", MARK_LETTERS, line + strlen(OPENING));
    return true;
}

Attributes subject_marks_read(const char *path)
{
    Attributes marks = {0};
    SCOPED(container_close) Container file = {0};
    OWNED char *beside = path_beside(path);
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return marks;
    if (container_open(path, &file, &(Error){0}))
        container_attributes(&file, NULL, &marks);
    else if (!read_last_line(path, &marks) && !read_last_line(beside, &marks))
        wav_read_credits(path, &marks);
    return marks;
}
