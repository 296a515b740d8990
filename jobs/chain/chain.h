/* The chain from a session folder to measured.sofa, hrtf.sofa, report.html and the verdict. */
#pragma once

#include "jobs/chain/measured.h"
#include "jobs/chain/summary.h"
#include "process/upsample.h"

typedef struct {
    json_t *choices;               /* that were made in the session's config (choices.h), or NULL */
    const Reference *reference;    /* replaces the session's own, along with the results; or NULL */
    bool without_damaged;          /* fuller results give way to those that lack damaged takes */
    DeconvolvedTakes *deconvolved; /* from an import, and used up; or NULL */
    const char *folder;            /* for a variant, which leaves the session's results alone; or NULL */
    HrirSet *raw;                  /* also wants those of raw.h; or NULL */
} ChainRequest;

typedef struct {
    Outcome outcome; /* borrows the session */
    bool withheld;   /* nothing was written, since the earlier results are better */
    char *measured_path, *hrtf_path, *report_path;
    HrirSet measured; /* empty where no take is good */
    HrirSet hrtf;     /* empty where `fit_failure` says why */
    ReportDecays decays;
    UpsampleOutcome fit;
    Error fit_failure;   /* of the kind ERROR_NONE where the verdict says why there is none */
    StringList warnings; /* those for which the verdict has no words of its own */
    Summary summary;
    ReportInput report; /* borrows from all of the above */
    Verdict verdict;
} Results;

/* Follows the session's config, which must already point at the session's copies. A fit that fails is no
 * failure of the chain, since the operator then needs the report most. The files
 * replace the earlier ones together, or not at all. */
bool chain_run(const Session *stored, const ChainRequest *request, Results *results, Error *error);

/* The same, but it writes nothing. */
bool chain_examine(const Session *stored, const ChainRequest *request, Results *results, Error *error);

json_t *results_overview_row(const Results *results);
void results_free(Results *results);
