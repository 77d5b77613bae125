/* Choosing the step that all solutions of a run take together. Both functions are collective. */
#pragma once

#include "monitor/row.h"
#include "monitor/watch.h"

typedef struct {
  Plasma plasma;
  Watch watch;
  Row row;
} Solution;

typedef struct {
  const Clock *clock;
  AppliedFields *applied;
  int solutions;
  Solution *solution; /* room for two */
  StableStep limit;   /* for the next step */
  double settled_dt;  /* the last choice, but for landings, and the short first steps of a source or a
                         reservoir */
} StepControl;

/* Finds the limit for the present state. Fails if the fields show a blow-up. */
Status step_control_measure(StepControl *control);
Status step_control_choose(StepControl *control, Tick *tick);
