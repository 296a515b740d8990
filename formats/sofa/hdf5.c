#include "formats/sofa/hdf5.h"

#include <dlfcn.h>
#include <stdint.h>

/* HDF5 is netCDF's dependency rather than ours, so its functions are looked up by name. */
typedef int64_t Handle;
enum { DEFAULT_PROPERTIES = 0, READ_AND_WRITE = 1 };

static void *function_named(const char *name)
{
    void *program = dlopen(0, RTLD_LAZY), *function = program ? dlsym(program, name) : 0;
    if (program)
        dlclose(program);
    return function;
}

void hdf5_skip_closing_at_exit(void)
{
    int (*dont_atexit)(void) = function_named("H5dont_atexit");
    if (dont_atexit)
        dont_atexit();
}

bool hdf5_remove_attribute(const char *path, const char *variable, const char *attribute)
{
    Handle (*open_file)(const char *, unsigned, Handle) = function_named("H5Fopen");
    int (*remove_from)(Handle, const char *, const char *, Handle) = function_named("H5Adelete_by_name");
    int (*close_file)(Handle) = function_named("H5Fclose");
    const Handle file =
        open_file && remove_from && close_file ? open_file(path, READ_AND_WRITE, DEFAULT_PROPERTIES) : -1;
    if (file < 0)
        return true;
    remove_from(file, variable, attribute, DEFAULT_PROPERTIES);
    return close_file(file) >= 0;
}
