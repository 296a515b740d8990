/* Whether and how new results take the place of a session's earlier ones. */
#pragma once

#include "formats/session/results.h"
#include "jobs/chain/chain.h"

/* They do where the new ones lack a file, or lack directions because recordings are damaged. */
bool earlier_results_stay(const Session *session, const ChainRequest *request, const StoredResults *earlier,
                          const Results *results);

/* Earlier results of more directions, or with an HRTF that is now refused, are first copied aside, since they
 * may not be made again. */
bool replace_results(const Outcome *outcome, const ChainRequest *request, const StoredResults *earlier,
                     FileSet *drafts, Error *error);
