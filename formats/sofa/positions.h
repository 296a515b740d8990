/* Where each source lies as the listener sees it (AES69, section 4.3). */
#pragma once

#include "formats/sofa/container.h"
#include "formats/sofa/stored.h"

/* Fills the directions and distances of the set, and what `stored` says of positions. */
bool positions_read(const Container *file, StoredSofa *stored, Error *error);
