#include "core/minimise.h"

#include <nlopt.h>

enum { SIMPLEX_EVALUATIONS = 2000, REMEMBERED_STEPS = 20 };

/* NLopt calls a stop by rounding errors a failure, yet leaves the best point then too. */
static void run(nlopt_opt search, Cost *cost, void *context, double *x, int evaluations)
{
    double lowest;
    nlopt_set_min_objective(search, cost, context);
    nlopt_set_maxeval(search, evaluations);
    nlopt_optimize(search, x, &lowest);
    nlopt_destroy(search);
}

void minimise_by_simplex(Cost *cost, void *context, double *x, size_t count, double first_step,
                         double tolerance)
{
    nlopt_opt search = nlopt_create(NLOPT_LN_NELDERMEAD, (unsigned)count);
    nlopt_set_initial_step1(search, first_step);
    nlopt_set_xtol_abs1(search, tolerance);
    run(search, cost, context, x, SIMPLEX_EVALUATIONS);
}

void minimise_by_gradient(Cost *cost, void *context, double *x, size_t count, int evaluations)
{
    nlopt_opt search = nlopt_create(NLOPT_LD_LBFGS, (unsigned)count);
    nlopt_set_vector_storage(search, REMEMBERED_STEPS);
    nlopt_set_ftol_rel(search, 1e-12);
    run(search, cost, context, x, evaluations);
}
