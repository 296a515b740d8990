#include "core/sphere/finder.h"

#include <stdbool.h>
#include <stdlib.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/order.h"

#define TIE 1e-14 /* squared chords this close count as equal */

/* The middle node of any range of nodes splits it, and holds the box around the whole range. */
struct FinderNode {
    double key; /* the coordinate by which the range was last sorted */
    double point[3], low[3], high[3];
    size_t index, axis;
};

static void split(FinderNode *nodes, size_t count)
{
    if (!count)
        return;
    double low[3] = {2, 2, 2}, high[3] = {-2, -2, -2};
    size_t widest = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        for (size_t i = 0; i < count; i++) {
            const double value = nodes[i].point[axis];
            low[axis] = value < low[axis] ? value : low[axis];
            high[axis] = value > high[axis] ? value : high[axis];
        }
        if (high[axis] - low[axis] > high[widest] - low[widest])
            widest = axis;
    }
    for (size_t i = 0; i < count; i++)
        nodes[i].key = nodes[i].point[widest];
    qsort(nodes, count, sizeof *nodes, by_first_number);
    FinderNode *middle = nodes + count / 2;
    middle->axis = widest;
    for (size_t axis = 0; axis < 3; axis++) {
        middle->low[axis] = low[axis];
        middle->high[axis] = high[axis];
    }
    split(nodes, count / 2);
    split(middle + 1, (count - 1) / 2);
}

/* Builds the tree over the directions that are not known to be repeats. */
static void build(Finder *finder)
{
    finder->distinct = 0;
    for (size_t i = 0; i < finder->count; i++) {
        const Vector v = finder->vectors[i];
        if (finder->first[i] == i)
            finder->nodes[finder->distinct++] = (FinderNode){.point = {v.x, v.y, v.z}, .index = i};
    }
    split(finder->nodes, finder->distinct);
}

static double squared_distance(const double point[3], const double low[3], const double high[3])
{
    double sum = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        const double gap = point[axis] - clamp(point[axis], low[axis], high[axis]);
        sum += gap * gap;
    }
    return sum;
}

/* Marks the later directions that repeat `original`, and counts them. */
static size_t mark_repeats(Finder *finder, const FinderNode *nodes, size_t count, size_t original)
{
    const Vector v = finder->vectors[original];
    const double point[3] = {v.x, v.y, v.z}, reach = pow(radians(SAME_DIRECTION_DEG), 2);
    const FinderNode *middle = nodes + count / 2;
    if (!count || squared_distance(point, middle->low, middle->high) > reach)
        return 0;
    const size_t index = middle->index;
    if (index > original && finder->first[index] == index &&
        squared_distance(point, middle->point, middle->point) <= reach)
        finder->first[index] = original;
    return (index != original && finder->first[index] == original) +
           mark_repeats(finder, nodes, count / 2, original) +
           mark_repeats(finder, middle + 1, (count - 1) / 2, original);
}

Finder finder_new(const Direction *directions, size_t count)
{
    Finder finder = {count, 0, direction_vectors(directions, count),
                     NEW(size_t, count), NEW(FinderNode, count)};
    for (size_t i = 0; i < count; i++)
        finder.first[i] = i;
    build(&finder);
    size_t repeats = 0;
    for (size_t i = 0; i < count; i++)
        if (finder.first[i] == i)
            repeats += mark_repeats(&finder, finder.nodes, count, i);
    if (repeats)
        build(&finder);
    return finder;
}

typedef struct {
    double point[3];
    size_t count;
    Neighbour *found; /* the nearest so far, in order */
} Search;

static bool is_nearer(Neighbour a, Neighbour b)
{
    return a.squared_chord < b.squared_chord - TIE ||
           (a.squared_chord <= b.squared_chord + TIE && a.index < b.index);
}

static void descend(const FinderNode *nodes, size_t count, const Search *search)
{
    const FinderNode *middle = nodes + count / 2;
    const double reach = search->found[search->count - 1].squared_chord + TIE;
    if (!count || squared_distance(search->point, middle->low, middle->high) > reach)
        return;
    const Neighbour here = {middle->index, squared_distance(search->point, middle->point, middle->point)};
    for (size_t k = search->count; k-- > 0 && is_nearer(here, search->found[k]);) {
        if (k + 1 < search->count)
            search->found[k + 1] = search->found[k];
        search->found[k] = here;
    }
    if (search->point[middle->axis] < middle->point[middle->axis]) {
        descend(nodes, count / 2, search);
        descend(middle + 1, (count - 1) / 2, search);
    } else {
        descend(middle + 1, (count - 1) / 2, search);
        descend(nodes, count / 2, search);
    }
}

void finder_neighbours(const Finder *finder, Vector wanted, size_t count, Neighbour *found)
{
    for (size_t k = 0; k < count; k++)
        found[k] = (Neighbour){0, INFINITY};
    descend(finder->nodes, finder->distinct, &(Search){{wanted.x, wanted.y, wanted.z}, count, found});
}

size_t finder_nearest(const Finder *finder, Vector wanted)
{
    Neighbour nearest;
    finder_neighbours(finder, wanted, 1, &nearest);
    return nearest.index;
}

void finder_free(Finder *finder)
{
    free(finder->vectors);
    free(finder->first);
    free(finder->nodes);
    *finder = (Finder){0};
}

size_t *nearest_rows(const Direction *available, size_t available_count, const Direction *wanted,
                     size_t wanted_count)
{
    SCOPED(finder_free) Finder finder = finder_new(available, available_count);
    size_t *rows = NEW(size_t, wanted_count);
    for (size_t i = 0; i < wanted_count; i++)
        rows[i] = finder_nearest(&finder, direction_vector(wanted[i]));
    return rows;
}
