/* Every job: one thing that a user asks for. It owns each decision about sound, safety and files, and prints
 * nothing. Its operands and options are those of the command of its name. The front end sees to it that the
 * required ones are there. `process` and `import` also take the options of `config_sections`. */
#pragma once

#include "formats/config/sections.h"
#include "formats/json.h"
#include "jobs/host.h"
#include "jobs/request.h"

typedef struct {
    json_t *json;  /* an object that the job fills: the one form of its result, for every front end */
    bool flagged;  /* takes failed a quality check */
    bool showable; /* even if the job failed */
} Result;

typedef bool JobRun(const Request *request, Host *host, Result *result, Error *error);

JobRun init_run, devices_run, check_run, calibrate_run, measure_run;        /* on a rig */
JobRun import_run, process_run, sweep_run, deconvolve_run;                  /* on recordings */
JobRun grid_run, plan_run, prior_run, upsample_run, select_run, rotate_run; /* to make directions and HRTFs */
JobRun info_run, compare_run, analyze_run, report_run, export_run,
    render_run;     /* to look at HRTFs and use them */
JobRun publish_run; /* on many sessions */

/* These have no command. */

/* The working folder: its configs and sessions, and all that can be said of one of each without a device.
 * Options: config, session, simulate. What it has found stays in the result even if it fails. */
JobRun overview_run;

/* Changes CONFIG, or nothing where that would leave it unreadable. An option is a key, as in "audio.rate", or
 * "loudspeakers" with the whole table as JSON: a list of rows, each of six texts. */
JobRun configure_run;

/* Tells how the subject sits in the rig of CONFIG, until the stop. Options: duration, simulate. */
JobRun seat_run;

/* Gives the "runs" of the listening test that SESSION keeps, after adding that of the option "result". */
JobRun listening_run;

#define LISTENING_NAME "listening.json"
#define DEFAULT_CANDIDATES "sphere:5" /* of `plan` */
