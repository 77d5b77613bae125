/* What every test program starts from: cmocka under MPI. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/team.h"

/* All the processes of the test. */
extern Team world;

/* Runs the tests between MPI's start and end, and returns the exit code. Only the first process reports.
 * A failure on any other process ends the job, so that nobody is left waiting for it. */
int harness_run(const char *name, const struct CMUnitTest *tests, size_t count);
#define RUN_TESTS(tests) harness_run(__FILE__, tests, sizeof(tests) / sizeof *(tests))

#define assert_ok(call)                                                                                      \
  do {                                                                                                       \
    if ((call) != STATUS_OK) fail_msg("%s: %s", #call, status_message());                                    \
  } while (0)

/* Both fail on NaN. */
#define assert_at_most(value, bound)                                                                         \
  do {                                                                                                       \
    double value_ = (value), bound_ = (bound);                                                               \
    if (!(value_ <= bound_)) fail_msg("%s is %.17g, above %.17g", #value, value_, bound_);                   \
  } while (0)

#define assert_near(value, expected, tolerance)                                                              \
  do {                                                                                                       \
    double value_ = (value), expected_ = (expected);                                                         \
    if (!(__builtin_fabs(value_ - expected_) <= (tolerance)))                                                \
      fail_msg("%s is %.17g, not %.17g", #value, value_, expected_);                                         \
  } while (0)
