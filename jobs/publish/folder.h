/* A database's folder. A subject has FOLDER/ID.sofa, and in FOLDER/ID/ the files ID_*.sofa and the record
 * ID.json. The record comes first and goes last, so that it always shows which files are ours. */
#pragma once

#include "formats/file.h"
#include "formats/json.h"

#define MARK_NAME "database.json"
#define README_NAME "README.md"
#define TABLE_NAME "subjects.csv"
#define CHECKSUMS_NAME "checksums.sha256"

/* Refuses a folder that holds anything but a database. */
bool database_open(const char *folder, FolderLock *lock, Error *error);

/* Removes all other subjects, and with them the lists that name them. Adds their ids to `removed`. */
bool database_keep_only(const char *folder, const StringList *ids, StringList *removed, Error *error);

void database_warn_of_strays(const char *folder, const StringList *ids);

json_t *subject_record_new(void);
char *subject_record_name(const char *id); /* from the database's folder; the caller frees it */
json_t *subject_record_read(const char *folder, const char *id); /* NULL where there is none */
bool subject_record_write(const char *folder, const char *id, const json_t *record, Error *error);

bool subject_remove(const char *folder, const char *id, Error *error); /* if it is there */
