/* What the benchmark programs share. Each prints one JSON object, which bench.py turns into ratios. */
#pragma once

#include "base/team.h"

/* Starts MPI, with one BLAS thread a process. */
Team bench_start(void);

/* A whole number from the command line, at least `least`; anything else ends the job. */
int bench_argument(const char *text, int least);

/* Waits for all processes, so that a difference of two readings is the time of the slowest. Collective. */
double bench_clock(const Team *team);

/* Sorts the times. The median is steady where other work disturbs some of them. */
double bench_median(double *seconds, int count);
