/* The text files of AutoEq, which are lines of Equalizer APO: Preamp, Filter and GraphicEQ. */
#pragma once

#include <stddef.h>

#include "core/error.h"

enum { AUTOEQ_MOST_FILTERS = 100, AUTOEQ_MOST_POINTS = 2000 };

typedef enum { EQ_PEAK, EQ_LOW_SHELF, EQ_HIGH_SHELF } EqShape;

typedef struct {
    EqShape shape;
    double hz, gain_db, quality;
} EqFilter;

typedef struct {
    double preamp_db;
    size_t filter_count, point_count;
    EqFilter filters[AUTOEQ_MOST_FILTERS];
    double points_hz[AUTOEQ_MOST_POINTS], points_db[AUTOEQ_MOST_POINTS]; /* rising */
} AutoEq;

bool autoeq_read(const char *path, AutoEq *eq, Error *error);

/* Of all together, on a device of that rate. */
double autoeq_level_db(const AutoEq *eq, double hz, double rate_hz);
