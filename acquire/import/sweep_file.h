/* Reads the file that was played. */
#pragma once

#include "impulse/external/sweep_file.h"

/* At the recordings' rate. Free it even after a failure. */
bool sweep_file_read(const char *path, double rate_hz, SweepFile *played, Error *error);
