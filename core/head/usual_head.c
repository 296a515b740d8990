#include "core/head/usual_head.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/sphere/harmonics.h"

Direction *ear_directions(const Direction *directions, size_t count)
{
    Direction *seen = NEW(Direction, EARS * count);
    for (size_t i = 0; i < count; i++) {
        seen[EARS * i + EAR_LEFT] = directions[i];
        seen[EARS * i + EAR_RIGHT] = (Direction){-directions[i].azimuth_deg, directions[i].elevation_deg};
    }
    return seen;
}

/* So many even turns average harmonics of this order exactly. */
Matrix usual_harmonics_db(Pinnae pinnae)
{
    const Matrix whole = {USUAL_HARMONICS, CUE_BANDS, (double *)usual_head.levels_db};
    if (pinnae == WITH_PINNAE)
        return matrix_copy(&whole);
    const int turns = USUAL_ORDER + 1;
    const Matrix mean = matrix_new(whole.rows, whole.columns);
    for (int turn = 0; turn < turns; turn++) {
        SCOPED(matrix_free) Matrix turned = matrix_copy(&whole);
        harmonics_rotate(&turned, rotation_from_angles(0, 360.0 * turn / turns, 0));
        for (size_t k = 0; k < mean.rows * mean.columns; k++)
            mean.values[k] += turned.values[k] / turns;
    }
    return mean;
}

Matrix harmonics_at_ears(const Matrix *harmonics, const Direction *directions, size_t count)
{
    OWNED Direction *seen = ear_directions(directions, count);
    return harmonics_evaluate(harmonics, seen, EARS * count);
}

Matrix usual_levels_db(const Direction *directions, size_t count)
{
    SCOPED(matrix_free) Matrix harmonics = usual_harmonics_db(WITH_PINNAE);
    return harmonics_at_ears(&harmonics, directions, count);
}

Matrix usual_log_variance(const Direction *directions, size_t count)
{
    const Matrix harmonics = {USUAL_SPREAD_HARMONICS, 1, (double *)usual_head.log_variance};
    return harmonics_at_ears(&harmonics, directions, count);
}

Matrix usual_whiten(const Matrix *levels_db, size_t bands)
{
    SCOPED(matrix_free) Matrix triangle = matrix_new(bands, CUE_BANDS);
    const double *next = usual_head.whitening;
    for (size_t row = 0; row < bands; row++)
        for (size_t column = 0; column <= row; column++)
            matrix_row(&triangle, row)[column] = *next++;
    return matrix_product(levels_db, AS_IS, &triangle, TRANSPOSED);
}

/* A cubic in the share along the ears' axis, and two terms for ears that lie behind and below its centre. */
void usual_delay_terms(Vector direction, double terms[USUAL_DELAY_TERMS])
{
    terms[0] = direction.y;
    terms[1] = direction.y * direction.y * direction.y;
    terms[2] = direction.y * direction.x;
    terms[3] = direction.y * direction.z;
}

double usual_itd_s(Vector direction)
{
    double terms[USUAL_DELAY_TERMS];
    usual_delay_terms(direction, terms);
    return 1e-6 * dot_product(terms, usual_head.delay_us, USUAL_DELAY_TERMS);
}
