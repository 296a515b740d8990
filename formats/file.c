#include "formats/file.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/limits.h"
#include "core/memory.h"
#include "formats/checksum.h"

char *path_join(const char *folder, const char *name)
{
    const bool alone = g_path_is_absolute(name) || !strcmp(folder, ".");
    return g_build_filename(alone ? "" : folder, name, NULL);
}

char *path_typed(const char *folder, const char *name)
{
    if (g_str_has_prefix(name, "~/"))
        return path_join(g_get_home_dir(), name + 2);
    OWNED char *turned = g_strdelimit(string_copy(name), "\\", '/');
    const char *plain = turned;
    while (g_str_has_prefix(plain, "./") && plain[2] && plain[2] != '/') /* so that one file has one name */
        plain += 2;
    return path_join(folder, plain);
}

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

char *path_folder(const char *path)
{
    return g_path_get_dirname(path);
}

char *path_relative(const char *folder, const char *path)
{
    OWNED char *from = path_real(folder);
    OWNED char *to = path_real(path);
    if (!from || !to)
        return NULL;
    char *way = NULL;
    size_t length = strlen(from);
    while (length > 1 && (strncmp(from, to, length) != 0 || (to[length] && to[length] != '/'))) {
        string_replace(&from, path_folder(from));
        string_append(&way, "../");
        length = strlen(from);
    }
    string_append(&way, "%s", to[length] ? to + length + (length > 1) : ".");
    return way;
}

bool path_has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path_name(path), '.');
    return dot && string_same(dot, extension);
}

bool path_exists(const char *path)
{
    return g_file_test(path, G_FILE_TEST_EXISTS);
}

bool path_is_taken(const char *path)
{
    return g_file_test(path, G_FILE_TEST_EXISTS | G_FILE_TEST_IS_SYMLINK);
}

bool path_is_folder(const char *path)
{
    return g_file_test(path, G_FILE_TEST_IS_DIR);
}

bool file_size(const char *path, size_t *size, Error *error)
{
    GStatBuf status;
    if (g_stat(path, &status) || g_access(path, R_OK))
        return REFUSE(error, "cannot read %s: %s; check the path", path, strerror(errno));
    if (!S_ISREG(status.st_mode))
        return REFUSE(error, "cannot read %s: it is %s; name a file", path,
                      S_ISDIR(status.st_mode) ? "a folder" : "a pipe or a device");
    *size = (size_t)status.st_size;
    return true;
}

bool file_read(const char *path, size_t limit_bytes, Bytes *bytes, Error *error)
{
    size_t size;
    if (!file_size(path, &size, error))
        return false;
    if (size > limit_bytes)
        return REFUSE(
            error, "%s has %zu bytes, over the limit of %zu for such a file; check that it is the right one",
            path, size, limit_bytes);
    return g_file_get_contents(path, &bytes->data, &bytes->size, NULL) ||
           FAIL(error, "cannot read all of %s; check the disk", path);
}

void bytes_free(Bytes *bytes)
{
    free(bytes->data);
    *bytes = (Bytes){0};
}

static bool cannot_write(const char *path, Error *error)
{
    const int cause = errno;
    if (cause == ENOSPC || cause == EDQUOT || cause == EFBIG)
        return FAIL(error, "cannot write %s: the disk is full (%s); free some space", path, strerror(cause));
    if (cause == ENOENT || cause == ENOTDIR)
        return REFUSE(error, "cannot write %s: its folder does not exist; create it first", path);
    return FAIL(error, "cannot write %s: %s; check the folder and its permissions", path, strerror(cause));
}

void sync_folder_of(const char *path)
{
    OWNED char *folder = path_folder(path);
    disk_sync(folder);
}

bool atomic_file_begin(AtomicFile *file, const char *path, Error *error)
{
    if (!*path_name(path) || (path_exists(path) && !g_file_test(path, G_FILE_TEST_IS_REGULAR)))
        return REFUSE(error, "cannot write '%s': it is a folder or a device; name a file", path);
    OWNED char *folder = path_folder(path);
    OWNED char *draft = string_format("%s/.%.200s.XXXXXX.draft", folder, path_name(path));
    const int descriptor = g_mkstemp_full(draft, O_WRONLY, 0666);
    if (descriptor < 0)
        return cannot_write(path, error);
    g_close(descriptor, NULL);
    *file = (AtomicFile){string_copy(path), string_copy(draft)};
    return true;
}

bool atomic_file_commit(AtomicFile *file, Error *error)
{
    if (!disk_sync(file->draft_path) || g_rename(file->draft_path, file->path))
        return cannot_write(file->path, error);
    string_replace(&file->draft_path, NULL);
    sync_folder_of(file->path);
    return true;
}

void atomic_file_free(AtomicFile *file)
{
    if (file->draft_path)
        g_unlink(file->draft_path);
    free(file->path);
    free(file->draft_path);
    *file = (AtomicFile){0};
}

static bool put(const char *path, const char *mode, const void *data, size_t size)
{
    FILE *stream = g_fopen(path, mode);
    if (!stream)
        return false;
    const bool written = !size || fwrite(data, 1, size, stream) == size;
    return !fclose(stream) && written;
}

bool file_write(const char *path, const void *data, size_t size, Error *error)
{
    SCOPED(atomic_file_free) AtomicFile file = {0};
    if (!atomic_file_begin(&file, path, error))
        return false;
    return put(file.draft_path, "wb", data, size) ? atomic_file_commit(&file, error)
                                                  : cannot_write(path, error);
}

bool file_append(const char *path, const void *data, size_t size, Error *error)
{
    return (put(path, "ab", data, size) && disk_sync(path)) || cannot_write(path, error);
}

bool file_copy(const char *from, const char *to, Error *error)
{
    SCOPED(bytes_free) Bytes bytes = {0};
    return file_read(from, sizeof(float) * LIMIT_SOUND_SAMPLES, &bytes, error) &&
           file_write(to, bytes.data, bytes.size, error);
}

static void stream_close(FILE **stream)
{
    if (*stream)
        fclose(*stream);
}

bool file_stream(const char *from, const char *to, uint32_t *checksum, Error *error)
{
    enum { BLOCK_BYTES = 1 << 16 };
    char block[BLOCK_BYTES];
    size_t size;
    if (!file_size(from, &size, error))
        return false;
    SCOPED(stream_close) FILE *in = g_fopen(from, "rb");
    if (!in)
        return REFUSE(error, "cannot read %s: %s", from, strerror(errno));
    SCOPED(stream_close) FILE *out = to ? g_fopen(to, "wb") : NULL;
    if (to && !out)
        return cannot_write(to, error);
    *checksum = 0;
    for (size_t got; (got = fread(block, 1, sizeof block, in)) > 0;) {
        *checksum = checksum_continue(*checksum, block, got);
        if (out && fwrite(block, 1, got, out) != got)
            return cannot_write(to, error);
    }
    if (ferror(in))
        return FAIL(error, "cannot read all of %s; check the disk", from);
    if (!out)
        return true;
    if (fflush(out))
        return cannot_write(to, error);
    disk_start_writing(out);
    return true;
}

bool file_sync(const char *path, Error *error)
{
    return disk_sync(path) || cannot_write(path, error);
}

bool folder_create(const char *path, Error *error)
{
    if (path_is_folder(path))
        return true;
    OWNED char *parent = path_folder(path);
    if (strcmp(parent, path) != 0 && !folder_create(parent, error))
        return false;
    if (g_mkdir(path, 0777) && !path_is_folder(path))
        return FAIL(error, "cannot create the folder '%s': %s; choose another place", path, strerror(errno));
    sync_folder_of(path);
    return true;
}

static int by_name(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

bool folder_list(const char *path, StringList *names, Error *error)
{
    g_autoptr(GDir) folder = g_dir_open(path, 0, NULL);
    if (!folder)
        return REFUSE(error, "cannot open the folder %s: %s; check the path", path, strerror(errno));
    for (const char *name; (name = g_dir_read_name(folder));)
        if (*name != '.')
            string_list_add(names, "%s", name);
    if (names->count)
        qsort(names->items, names->count, sizeof(char *), by_name);
    return true;
}
