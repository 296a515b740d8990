/* The two things that netCDF gives no way to ask of HDF5, the library beneath it. */
#pragma once

#include <stdbool.h>

/* HDF5 crashes when it tries to close a file that it could not write, and tries just that at exit. Call this
 * before netCDF. */
void hdf5_skip_closing_at_exit(void);

/* In a closed file. False where the file may be damaged; an attribute that is not there is no failure. */
bool hdf5_remove_attribute(const char *path, const char *variable, const char *attribute);
