/* The files that span a database: subjects.csv, the overview, the README and the checksums. */
#pragma once

#include "formats/json.h"
#include "formats/subject_table.h"
#include "jobs/publish/database.h"

bool lists_have_column(const char *name); /* subjects.csv has one of that name by itself */

/* `records` has one for each subject of the table (subject.h), or null for one that failed. A list that is as
 * it should be is left alone. */
bool lists_write(const Database *database, const SubjectTable *table, const json_t *records, Error *error);
