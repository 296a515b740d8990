/* What each renderer needs. `export` meets these needs, and `info` judges a file by them. */
#pragma once

#include <stddef.h>

#include "export/sink.h"

typedef enum {
    PRODUCT_SOFA,
    PRODUCT_MHR,       /* see formats/mhr.h */
    PRODUCT_HESUVI,    /* one WAV file of 14 channels */
    PRODUCT_PAIRS,     /* one WAV file, with two ears for each channel of a layout */
    PRODUCT_WAV_FOLDER /* a WAV file for each direction */
} Product;

typedef enum {
    LOADER_OTHER,
    LOADER_LIBMYSOFA,        /* mysofa_load() */
    LOADER_LIBMYSOFA_CHECKED /* and it gives up unless mysofa_check() passes */
} Loader;

/* A zero means that the renderer has no such need. */
typedef struct {
    const char *name;
    Product product;
    Loader loader;
    const char *delay_trouble; /* what it does with a Data.Delay other than zero */
    bool delays_apart;         /* aligned responses, and their delays in Data.Delay [M,R] */
    bool angles_only;          /* it takes SourcePosition for azimuth and elevation, at one distance */
    bool enclosure;            /* directions on every side of the head: see export/directions.h */
    bool rings;                /* see export/rings.h */
    bool hertz;                /* that spelling of the rate's unit */
    double lowest_rate_hz, highest_rate_hz, usual_rate_hz;
    size_t least_taps, most_taps;
    size_t channel_step; /* the channels of its WAV file are a multiple of this */
    double nearest_m, farthest_m;
    bool surround;                     /* it mixes the loudspeakers of a layout */
    const char *next_step;             /* how to use the result; export/next_step.c fills in its {fields} */
    char *(*config)(const Sink *sink); /* one that uses the result */
    const char *config_extension;      /* where that is a file of its own */
} Renderer;

extern const Renderer renderers[];
extern const size_t renderer_count;

/* The name of the `output` chooses between the two filters of PipeWire. */
bool renderer_find(const char *name, const char *output, const Renderer **renderer, Error *error);

const char *renderer_extension(const Renderer *renderer); /* of its product; "" for a folder */
