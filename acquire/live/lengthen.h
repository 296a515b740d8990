/* With [sweep] duration = auto, a noisy take is made again with a longer sweep. */
#pragma once

#include "acquire/live/recorder.h"

/* Gives the session the sweep that this take needs. It depends on the journal alone. */
bool lengthen_for(Recorder *recorder, const TakeRequest *request, Error *error);
