#include "console/folder.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/strings.h"

/* A config's paths may use either slash. */
static bool climbs(const char *path)
{
    g_auto(GStrv) names = g_strsplit_set(path, "/\\", -1);
    return g_strv_contains((const char *const *)names, "..") || *path == '/' || *path == '\\';
}

bool folder_holds(const char *path)
{
    if (!*path || climbs(path))
        return false;
    OWNED char *existing = string_copy(path);
    while (!g_file_test(existing, G_FILE_TEST_EXISTS | G_FILE_TEST_IS_SYMLINK) && strcmp(existing, ".") != 0)
        string_replace(&existing, g_path_get_dirname(existing));
    OWNED char *real = realpath(existing, NULL), *top = realpath(".", NULL);
    if (!real || !top)
        return false;
    string_append(&real, "/");
    string_append(&top, "%s", top[1] ? "/" : "");
    return g_str_has_prefix(real, top);
}

/* Here its listening test may keep its results, so its own ban on requests is eased. */
static HttpReply serve_report(GMappedFile *file)
{
    GString *page =
        g_string_new_len(g_mapped_file_get_contents(file), (gssize)g_mapped_file_get_length(file));
    g_string_replace(page, "connect-src 'none'", "connect-src 'self'", 1);
    return (HttpReply){200, "text/html; charset=utf-8", g_string_free_to_bytes(page)};
}

static bool is_download(const char *path)
{
    return g_str_has_suffix(path, ".sofa") || g_str_has_suffix(path, ".wav") ||
           g_str_has_suffix(path, ".mhr");
}

/* Only a report may run as a page, since any page here can read the key from its address. */
HttpReply folder_serve(const char *path)
{
    if (!folder_holds(path))
        return http_text(403, "That lies outside the console's folder.\n");
    const bool is_report = g_str_has_suffix(path, "/report.html");
    const bool is_served = (is_report || is_download(path)) && g_file_test(path, G_FILE_TEST_IS_REGULAR);
    g_autoptr(GMappedFile) file = is_served ? g_mapped_file_new(path, false, NULL) : NULL;
    if (!file)
        return http_text(404, "There is no such result.\n");
    return is_report ? serve_report(file)
                     : (HttpReply){200, "application/octet-stream", g_mapped_file_get_bytes(file)};
}
