/* The global attributes of a SOFA file, within what libmysofa can read.
 * It refuses a file with an attribute over 4 kB, so a longer text goes on in NameContinued1, NameContinued2
 * and so forth. It sees only the first 4 kB of attributes, so those that it needs come first. */
#pragma once

#include "formats/sofa/container.h"

#define SOFA_API_NAME "hrtfrig"

/* All the attributes of a file that we write, in their order: the convention's, then the rest of `given`. */
Attributes globals_complete(const Attributes *given, const char *convention);

size_t globals_size_bytes(const Attributes *globals); /* on the disk, at most */
void globals_write(Container *file, const Attributes *globals);
void globals_read(const Container *file, Attributes *globals);
