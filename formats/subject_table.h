/* A laboratory's table of subjects: session, id, consent, and further columns. */
#pragma once

#include "core/strings.h"

/* Only those who consent, in the order of their ids: the table's own order would tell who came when. */
typedef struct {
    StringList ids, sessions;
    StringList cells; /* [column][subject], of the columns that were asked for */
    size_t unwilling; /* the rows that are left out */
} SubjectTable;

/* Refuses an id that is no safe name for a file, and an id or a session that stands in two rows. */
bool subject_table_read(const char *path, const StringList *columns, SubjectTable *table, Error *error);
void subject_table_free(SubjectTable *table);
