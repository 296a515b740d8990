/* From a fitted model to impulse responses. */
#pragma once

#include "process/gp/model.h"

/* Fills the responses of `dense`, which has the model's rate and length, and `errors_db` for each direction.
 * A measured direction comes back as it was, with an error of 0. */
void model_synthesise(const Model *model, HrirSet *dense, double *errors_db);
