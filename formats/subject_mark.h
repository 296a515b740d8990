/* The mark by which a result tells whose it is: a checksum of the subject's name and of the folder that held
 * the input. A SOFA file keeps it as an attribute, a WAV file as a tag, and a page as its last line. An .mhr
 * file has no room, so a hidden file lies beside it. */
#pragma once

#include "core/attributes.h"

#define MARK_ATTRIBUTE "SubjectMark"
#define NAME_ATTRIBUTE "ListenerShortName"

char *subject_mark_of(const char *input, const Attributes *attributes); /* the caller frees it */

/* For a page or an .mhr file that has just been written. The other formats' writers store it themselves. */
bool subject_mark_add(const char *path, const char *extension, const Attributes *attributes, Error *error);

/* What a file says of its making: its mark, and the attributes of a SOFA or WAV file. */
Attributes subject_marks_read(const char *path);
