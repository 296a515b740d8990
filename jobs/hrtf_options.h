/* Options that the jobs on SOFA files share. */
#pragma once

#include "core/hrir_set.h"
#include "core/sphere/grid.h"
#include "core/sphere/rigid_sphere.h"
#include "formats/sofa/reading.h"
#include "jobs/request.h"

/* Gives 0 without --distance. */
bool request_distance(const Request *request, double *distance_m, Error *error);

/* The options distance, mirror, first-ear and angles. */
bool request_reading(const Request *request, Reading *reading, Error *error);

/* Reads an HRTF as those options say. */
bool request_hrtf(const Request *request, const char *path, HrirSet *set, Error *error);

/* The same without its silent directions. Warns of those, and of inverted polarity. */
bool request_screened_hrtf(const Request *request, const char *path, HrirSet *set, Error *error);

void leave_out_silence(HrirSet *set, const char *path);

/* For a job that reads only GRIDs: warns of --distance unless one is a SOFA file. Either may be NULL. */
void warn_of_idle_distance(const Request *request, const char *first, const char *second);

/* Loads a GRID, at --distance. */
bool request_grid(const Request *request, const char *name, Grid *grid, Error *error);

/* Changes the parts of `head` that the options head-radius, left-ear and right-ear give. */
bool request_head(const Request *request, Head *head, Error *error);

bool request_head_given(const Request *request);
