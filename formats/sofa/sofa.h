/* SOFA files (AES69), through netCDF. Call these from one thread at a time. */
#pragma once

#include "core/hrir_set.h"
#include "formats/sofa/reading.h"

/* The one reader of HRTFs. The set has the left ear first, its delays inside and tidy directions.
 * `path` may also be a HeSuVi file or a session folder.
 * It keeps the order of the rows, and a direction that is repeated.
 * `distance_m` chooses among several measured distances; 0 refuses such a file and asks for --distance. */
bool sofa_read(const char *path, double distance_m, HrirSet *set, Error *error);

/* The same, with all that the user has said about the file. */
bool sofa_read_as(const char *path, const Reading *reading, HrirSet *set, Error *error);

/* The file that an input stands for, for the caller to free: a session folder means its hrtf.sofa. */
char *sofa_input_path(const char *path);

/* A set whose DateModified is a day alone, of so many letters, gets no time of day when it is written. */
enum { SOFA_DAY_LETTERS = 10 };

/* Writes SimpleFreeFieldHRIR atomically, once libmysofa has read the same samples back. Supplies the
 * mandatory attributes that the set lacks. */
bool sofa_write(const char *path, const HrirSet *set, Error *error);

/* Writes SimpleHeadphoneIR. Each row of the set is one seating of the headphones. */
bool sofa_write_headphones(const char *path, const HrirSet *seatings, Error *error);

/* Reads such a file. The first tells one from an HRTF, and is false for what cannot be read. */
bool sofa_holds_headphones(const char *path);
bool sofa_read_headphones(const char *path, HrirSet *seatings, Error *error);

/* Like sofa_write, for responses that are aligned in time. `delays_samples` is [direction][ear]. */
bool sofa_write_with_delays(const char *path, const HrirSet *aligned, const double *delays_samples,
                            Error *error);
