#include "formats/sofa/container.h"

#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <math.h>
#include <netcdf.h>
#include <string.h>
#include <unistd.h>

#include "core/memory.h"
#include "formats/file.h"
#include "formats/sofa/hdf5.h"

enum {
    BEST_COMPRESSION = 1100, /* deflate reaches 1032 to 1 */
    MAX_ATTRIBUTES = 2000,
    MAX_ATTRIBUTE_ITEMS = 1 << 20,
};

/* A name that netCDF can only take for this local file. A real path has no "//", so it is never a URL; but
 * netCDF turns a backslash into a slash, so such a file goes by its descriptor. */
static char *safe_name(const char *path, int descriptor)
{
    char *real = path_real(path);
    if (!real || strchr(real, '\\'))
        string_replace(&real, string_format("/dev/fd/%d", descriptor));
    return real;
}

static bool refuse_other_kind(const char *start, size_t size_bytes, Error *error)
{
    static const struct {
        const char *start, *kind;
    } kinds[] = {{"RIFF", "a WAV file"},
                 {"MATLAB", "a MATLAB file"},
                 {"PK", "a ZIP archive"},
                 {"<", "a web page"},
                 {"version http", "a Git LFS pointer"},
                 {"CDF", "a netCDF-3 file (convert it with nccopy -4)"}};
    const char *kind = size_bytes ? "not a SOFA file" : "empty";
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (!strncmp(start, kinds[i].start, strlen(kinds[i].start)))
            kind = kinds[i].kind;
    return REFUSE(error, "it is %s; expected a SOFA file (netCDF-4) of the convention SimpleFreeFieldHRIR",
                  kind);
}

bool container_open(const char *path, Container *file, Error *error)
{
    char start[16] = "";
    *file = (Container){0};
    if (!file_size(path, &file->size_bytes, error))
        return false;
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return REFUSE(error, "%s; check the path", strerror(errno));
    const bool is_hdf5 = read(descriptor, start, sizeof start - 1) >= 4 && !strncmp(start, "\x89HDF", 4);
    OWNED char *name = safe_name(path, descriptor);
    hdf5_skip_closing_at_exit();
    file->open = is_hdf5 && !nc_open(name, NC_NOWRITE, &file->id);
    close(descriptor);
    if (!is_hdf5)
        return refuse_other_kind(start, file->size_bytes, error);
    return file->open ||
           REFUSE(error,
                  "it begins like a SOFA file, but is cut off or damaged (%zu bytes), or another "
                  "program is still writing it; copy or download it again",
                  file->size_bytes);
}

void container_close(Container *file)
{
    if (file->open)
        nc_close(file->id);
    *file = (Container){0};
}

bool container_find(const Container *file, const char *name, Array *array)
{
    int rank = 0, dimensions[ARRAY_MAX_RANK];
    nc_type type;
    *array = (Array){.name = name, .count = 1};
    if (nc_inq_varid(file->id, name, &array->id) || nc_inq_varndims(file->id, array->id, &rank) ||
        rank > ARRAY_MAX_RANK || nc_inq_var(file->id, array->id, NULL, &type, NULL, dimensions, NULL) ||
        nc_inq_type(file->id, type, NULL, &array->value_bytes))
        return false;
    array->rank = (size_t)rank;
    for (size_t i = 0; i < array->rank; i++) {
        char axis[NC_MAX_NAME + 1];
        if (nc_inq_dim(file->id, dimensions[i], axis, &array->shape[i]))
            return false;
        array->axes[i] = (char)(strlen(axis) == 1 ? g_ascii_toupper(*axis) : '?');
        array->count *= (double)array->shape[i];
    }
    return true;
}

bool container_check_size(const Container *file, const Array *array, Error *error)
{
    if (array->count * (double)array->value_bytes > BEST_COMPRESSION * (double)file->size_bytes)
        return REFUSE(error,
                      "%s declares %.0f values, past the limit of what %zu bytes can hold; the file is "
                      "damaged or was never filled",
                      array->name, array->count, file->size_bytes);
    return true;
}

bool container_read(const Container *file, const Array *array, double *values, Error *error)
{
    const int status = nc_get_var_double(file->id, array->id, values);
    if (status)
        return REFUSE(error,
                      "cannot read the numbers of %s (%s); the file is cut off or damaged, so copy it again",
                      array->name, nc_strerror(status));
    return true;
}

bool container_is_unwritten(double value)
{
    return fabs(value / NC_FILL_DOUBLE - 1) < 1e-6;
}

/* NULL where it cannot be read. */
static char *attribute_text(int file, int array, const char *name)
{
    nc_type type;
    size_t count;
    if (nc_inq_att(file, array, name, &type, &count) || count > MAX_ATTRIBUTE_ITEMS)
        return NULL;
    char *text = NEW(char, count + 1);
    if (type == NC_CHAR) {
        nc_get_att_text(file, array, name, text);
    } else if (type == NC_STRING) {
        OWNED char **lines = NEW(char *, count);
        if (!nc_get_att_string(file, array, name, lines)) {
            for (size_t i = 0; i < count && i < MAX_ATTRIBUTES; i++)
                string_append(&text, "%s%s", i ? "\n" : "", lines[i] ? lines[i] : "");
            nc_free_string(count, lines);
        }
    } else {
        OWNED double *numbers = NEW(double, count);
        if (!nc_get_att_double(file, array, name, numbers))
            for (size_t i = 0; i < count && i < MAX_ATTRIBUTES; i++)
                string_append(&text, "%s%.10g", i ? ", " : "", numbers[i]);
    }
    return text;
}

void container_attributes(const Container *file, const Array *array, Attributes *attributes)
{
    const int owner = array ? array->id : NC_GLOBAL;
    int count = 0;
    nc_inq_varnatts(file->id, owner, &count);
    for (int i = 0; i < count && i < MAX_ATTRIBUTES; i++) {
        char name[NC_MAX_NAME + 1];
        if (nc_inq_attname(file->id, owner, i, name) || name[0] == '_') /* the library's own */
            continue;
        OWNED char *raw = attribute_text(file->id, owner, name);
        const bool latin1 = raw && !g_utf8_validate(raw, -1, NULL);
        OWNED char *text = latin1 ? g_convert(raw, -1, "UTF-8", "ISO-8859-1", NULL, NULL, NULL) : NULL;
        attributes_set(attributes, name, "%s", text ? text : raw ? raw : "");
    }
}

char *container_keyword(const Container *file, const Array *array, const char *name)
{
    SCOPED(attributes_free) Attributes attributes = {0};
    container_attributes(file, array, &attributes);
    const char *text = attributes_get(&attributes, name);
    return g_ascii_strdown(text ? text : "", -1);
}

static bool is_lack_of_space(int status)
{
    return status == ENOSPC || status == EDQUOT || status == EFBIG;
}

void container_create(const char *path, size_t expected_bytes, Container *file)
{
    const int descriptor = open(path, O_WRONLY | O_CLOEXEC);
    *file = (Container){.status = descriptor < 0 ? errno : NC_NOERR}; /* netCDF's statuses include errno's */
    if (descriptor < 0)
        return;
    /* Finds a full disk, a quota or a limit on file size before HDF5 does. */
    const int cause = posix_fallocate(descriptor, 0, (off_t)expected_bytes);
    OWNED char *name = safe_name(path, descriptor);
    hdf5_skip_closing_at_exit();
    file->status = is_lack_of_space(cause) ? cause : nc_create(name, NC_NETCDF4 | NC_CLOBBER, &file->id);
    close(descriptor);
    if (!file->status)
        file->status = nc_set_fill(file->id, NC_NOFILL, NULL);
}

void container_add_dimension(Container *file, char name, size_t length)
{
    int id;
    if (!file->status)
        file->status = nc_def_dim(file->id, (char[]){name, 0}, length, &id);
}

void container_add_array(Container *file, const char *name, const char *dimensions)
{
    int ids[ARRAY_MAX_RANK], rank = 0, id;
    for (; dimensions[rank] && !file->status; rank++)
        file->status = nc_inq_dimid(file->id, (char[]){dimensions[rank], 0}, &ids[rank]);
    if (!file->status)
        file->status = nc_def_var(file->id, name, NC_DOUBLE, rank, ids, &id);
}

void container_add_text(Container *file, const char *array, const char *name, const char *text)
{
    int owner = NC_GLOBAL;
    if (array && !file->status)
        file->status = nc_inq_varid(file->id, array, &owner);
    if (file->status)
        return;
    const int status = nc_put_att_text(file->id, owner, name, strlen(text), text);
    /* HDF5 lets other writers use names that netCDF does not. */
    file->status = status == NC_EBADNAME || status == NC_ENAMEINUSE ? NC_NOERR : status;
}

void container_put(Container *file, const char *array, const double *values)
{
    int id = 0;
    if (!file->status)
        file->status = nc_inq_varid(file->id, array, &id);
    if (!file->status)
        file->status = nc_put_var_double(file->id, id, values);
}

bool container_finish(Container *file, Error *error)
{
    int status = file->status ? file->status : nc_sync(file->id);
    if (!status) /* After a failure the file stays open on purpose: closing it would crash. */
        status = nc_close(file->id);
    *file = (Container){0};
    if (is_lack_of_space(status))
        return FAIL(error, "the disk is full (%s); free some space", strerror(status));
    return !status || FAIL(error, "%s; if the disk is full, free some space", nc_strerror(status));
}

bool container_drop_coordinates(const char *path, const char *array, Error *error)
{
    return hdf5_remove_attribute(path, array, "_Netcdf4Coordinates") ||
           FAIL(error, "HDF5 could not finish it; if the disk is full, free some space");
}
