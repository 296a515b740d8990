/* Holds the takes so far against the usual head, while the subject is still there. */
#pragma once

#include "acquire/takes.h"
#include "core/head/cue_set.h"

typedef struct {
    size_t take; /* its index, from 1; 0 while there is none */
    Cues cues;   /* over the reference */
} Surveyed;

typedef struct {
    const TakeReader *reader;
    Surveyed *of_target; /* NULL where the session is not to be judged */
    size_t judged;       /* how many directions there were the last time */
    bool overruled;      /* the operator has said to go on whatever it finds */
    bool told;           /* of something that needs no stop */
} Survey;

Survey survey_new(const TakeReader *reader);
void survey_free(Survey *survey);

/* Adds the log's last take. */
void survey_add(Survey *survey, const Measurements *found);

/* Fails at the first sure sign of a wrong rig, and withdraws the takes that it has spoilt. */
bool survey_judge(Survey *survey, Session *session, Error *error);

/* Once the plan is through: asks again for the directions that the others contradict, once for each. */
bool survey_ask_again(Survey *survey, Session *session, Error *error);
