/* What every cmocka test includes first. */
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))

/* cmocka's own comparison rounds to float and lets a NaN pass. */
#define assert_near(found, expected, tolerance)                                                              \
    do {                                                                                                     \
        const double found_ = (found), expected_ = (expected);                                               \
        if (!(fabs(found_ - expected_) <= (tolerance)))                                                      \
            fail_msg("%s is %.12g, not %.12g", #found, found_, expected_);                                   \
    } while (0)
