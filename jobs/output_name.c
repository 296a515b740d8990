#include "jobs/output_name.h"

#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "formats/file.h"
#include "jobs/output_guard.h"

static const char *known_extension(const char *path)
{
    static const char *const known[] = {
        ".sofa", ".mhr", ".3dti-hrtf", ".daff", ".irs",  ".prior", ".wav",  ".flac", ".mp3",  ".ogg",
        ".opus", ".m4a", ".aac",       ".aif",  ".aiff", ".caf",   ".w64",  ".wv",   ".wma",  ".csv",
        ".json", ".xml", ".xls",       ".xlsx", ".ods",  ".mat",   ".npy",  ".npz",  ".html", ".htm",
        ".pdf",  ".png", ".jpg",       ".svg",  ".zip",  ".gz",    ".conf", ".ini"};
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (path_has_extension(path, known[i]))
            return known[i];
    return NULL;
}

bool output_name_is_of_a_file(const char *path)
{
    return known_extension(path) != NULL;
}

/* Names under which that content is usual too. */
static bool is_alias(const char *found, const char *extension)
{
    return (!strcmp(found, ".htm") && !strcmp(extension, ".html")) ||
           (!strcmp(found, ".irs") && !strcmp(extension, ".wav"));
}

static bool check_extension(const char *path, const char *extension, Error *error)
{
    const char *found = known_extension(path);
    if (!found || !strcmp(found, extension) || is_alias(found, extension) || path_is_folder(path))
        return true;
    if (!*extension) {
        WARN("the output %s is a folder, and no %s file", path, found);
        return true;
    }
    return REFUSE(error, "the output %s would hold %s and not %s; give it a name that ends in %s%s", path,
                  extension, found, extension,
                  strcmp(found, ".mhr") ? ""
                                        : ", or write OpenAL Soft's file with {{command export --for mhr}}");
}

bool request_check_output(const Request *request, const char *extension, Error *error)
{
    const char *output = request_text(request, "output");
    return !output || (check_extension(output, extension, error) &&
                       output_may_replace(request, output, extension, error));
}
