/* Shuts a reflection out of a pair of responses, with a window for each band. */
#pragma once

#include "calibration/apply/low_extension.h"

/* `spectra` is [ear][bin]. The windows count from the extension's arrival. Its `match_hz` may be 0, which
 * leaves the lows as they are. */
void window_in_bands(const Window windows[EARS], const LowExtension *extension, Complex *spectra);
