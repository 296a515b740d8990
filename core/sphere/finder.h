/* Finds the nearest of many directions in logarithmic time (a k-d tree). Any thread may ask. */
#pragma once

#include "core/sphere/direction.h"

/* Directions closer than this are one direction. */
#define SAME_DIRECTION_DEG 0.001

typedef struct FinderNode FinderNode;

typedef struct {
    size_t count, distinct;
    Vector *vectors; /* of all `count` directions */
    size_t *first;   /* for each direction, the first that is the same: itself, unless it is a repeat */
    FinderNode *nodes;
} Finder;

Finder finder_new(const Direction *directions, size_t count);

/* The index of the direction nearest to a unit vector; the first of several equally near. */
size_t finder_nearest(const Finder *finder, Vector wanted);

typedef struct {
    size_t index;
    double squared_chord;
} Neighbour;

/* The `count` nearest, in order. There must be so many distinct directions. */
void finder_neighbours(const Finder *finder, Vector wanted, size_t count, Neighbour *found);

void finder_free(Finder *finder);

/* For each of `wanted`, the index of the nearest of `available`, for the caller to free. */
size_t *nearest_rows(const Direction *available, size_t available_count, const Direction *wanted,
                     size_t wanted_count);
