/* The reference of an imported session, which may be given with its takes or afterwards. */
#pragma once

#include "acquire/import/import.h"

/* From the references that were examined. */
bool reference_of_import(const Import *import, Reference *reference, Error *error);

/* For a stored session: one recording, made as its takes were, or the reference of a calibration folder. */
bool reference_from_recording(const Session *session, const char *path, Reference *reference, Error *error);
bool reference_from_folder(const Session *session, const char *folder, Reference *reference, Error *error);
