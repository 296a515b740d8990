/* QR codes (libqrencode). */
#pragma once

#include <jansson.h>

/* A string for each row, with a 1 for each dark module and a 0 for each light one, and no margin. Empty for a
 * text that is too long. */
json_t *qr_code_rows(const char *text);
