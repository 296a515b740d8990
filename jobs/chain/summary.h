/* A session as the report and the verdict need it. */
#pragma once

#include "calibration/store.h"
#include "jobs/chain/outcome.h"
#include "report/report.h"

typedef struct {
    ReportSession shown;
    ReportRow *rows;
    StringList texts; /* what `shown` points to */
    Attributes calibration, settings;
} Summary;

/* `applied` are the attributes of the measured set. */
void summary_build(const Session *session, const Calibration *calibration, const Attributes *applied,
                   Summary *summary);
void summary_free(Summary *summary);

/* Adds the counts, and the failed and the missing directions. */
void summary_to_json(const Outcome *outcome, json_t *json);

/* The remedy that measures into this session again. The caller frees it. */
char *measure_command(const Session *session);
