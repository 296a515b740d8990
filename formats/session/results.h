/* The results that lie in a session folder, and the record of how they were made. */
#pragma once

#include "formats/file_set.h"
#include "formats/session/session.h"

#define MEASURED_NAME "measured.sofa"
#define HRTF_NAME "hrtf.sofa"
#define REPORT_NAME "report.html"

typedef struct {
    bool has_measured, has_hrtf;
    size_t directions; /* that were measured; 0 where the files do not say */
    bool divided;      /* by a reference */
    double takes;      /* that the session had then; NAN where the record is missing */
    json_t *choices;   /* see jobs/chain/choices.h; NULL where the record is missing */
    json_t *failed;    /* the numbers of the directions that they lack, though tried; or NULL */
} StoredResults;

StoredResults stored_results_find(const char *folder);
void stored_results_free(StoredResults *stored);

/* Says that they are kept, and how stale they are. */
void stored_results_warn_kept(const StoredResults *stored, const Session *session);

/* Copies them into a dated folder within the session, whose path the caller frees. */
bool stored_results_copy_aside(const Session *session, char **folder, Error *error);

/* A name that was given later, and is kept in the record, replaces the journal's. */
void results_recall_subject(Session *session);

bool results_begin(const char *folder, FileSet *files, Error *error);

/* Adds the record, and replaces the stored results. */
bool results_commit(const Session *session, json_t *choices, FileSet *files, Error *error);
