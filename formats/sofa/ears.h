/* Which of a file's two receivers is the left ear. */
#pragma once

#include "formats/sofa/stored.h"

/* From the responses: a source at the side reaches its own ear earlier and louder. */
EarOrder ears_order_in_data(const StoredSofa *stored);

/* Puts the left ear first, and warns where the header and the responses disagree. */
void ears_put_left_first(StoredSofa *stored, const char *path);
