/* What a run costs: its clock, and the time and the messages of its steps. */
#pragma once

#include "output/summary.h"

typedef struct {
  double started;  /* by timing_clock */
  Seconds earlier; /* before a restart */
  double phases_before[EVENT_COUNT];
  Profile steps;
  double cpu_seconds;
  struct {
    double wall, cpu;
    Traffic traffic;
  } mark;
} RunTimer;

/* Seconds from some fixed moment. It works before MPI has started. */
double timing_clock(void);

RunTimer timing_create(double started);
void timing_begin_step(RunTimer *timer);
void timing_end_step(RunTimer *timer);

/* With the time before a restart. */
double timing_wall_seconds(const RunTimer *timer);

/* Over the processes of the team: the sum of CPU time, and else the largest. Collective. */
Seconds timing_seconds(const RunTimer *timer, const Team *team);
Profile timing_profile(const RunTimer *timer, const Team *team);
