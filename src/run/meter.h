/* What a run costs: its clock, and the time and the messages of its steps. */
#pragma once

#include "io/summary.h"

typedef struct {
  double started;  /* by meter_clock */
  Seconds earlier; /* before a restart */
  double phases_before[EVENT_COUNT];
  Profile steps;
  double cpu_seconds;
  struct {
    double wall, cpu;
    Traffic traffic;
  } mark;
} Meter;

/* Seconds from some fixed moment. It works before MPI has started. */
double meter_clock(void);

Meter meter_create(double started);
void meter_begin_step(Meter *meter);
void meter_end_step(Meter *meter);

/* With the time before a restart. */
double meter_wall_seconds(const Meter *meter);

/* Over the processes of the team: the sum of CPU time, and else the largest. Collective. */
Seconds meter_seconds(const Meter *meter, const Team *team);
Profile meter_profile(const Meter *meter, const Team *team);
