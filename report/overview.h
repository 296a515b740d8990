/* One page over many subjects. The JSON's shape is declared in overview/types.d.ts. */
#pragma once

#include "formats/json.h"
#include "report/report.h"

#define OVERVIEW_NAME "index.html"

/* Of a session. Its only words of the user's are the name, and loudspeakers' names in the corrections. */
json_t *overview_row(const ReportInput *input, const Verdict *verdict, size_t retakes);

/* In a database, subjects with a bad verdict have no files. The caller frees the page. */
char *overview_page(const char *title, json_t *rows, bool of_database);
