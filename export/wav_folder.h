/* A set as plain files: a stereo WAV for each direction, index.csv, and attributes.csv with the licence. */
#pragma once

#include "core/hrir_set.h"

/* Refuses a folder that holds anything. */
bool wav_folder_check(const char *folder, Error *error);

/* After a failure, none of the files are left. */
bool wav_folder_write(const char *folder, const HrirSet *set, Error *error);
