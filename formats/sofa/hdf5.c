#include "formats/sofa/hdf5.h"

#include <hdf5.h>

void hdf5_skip_closing_at_exit(void)
{
    H5dont_atexit();
}

bool hdf5_remove_attribute(const char *path, const char *variable, const char *attribute)
{
    const hid_t file = H5Fopen(path, H5F_ACC_RDWR, H5P_DEFAULT);
    if (file < 0)
        return true;
    H5Adelete_by_name(file, variable, attribute, H5P_DEFAULT);
    return H5Fclose(file) >= 0;
}
