/* How fast a plasma changes, and so how long a split step may be (docs/split.md). Functions that take a
 * plasma that they may change are collective. */
#pragma once

#include "fields/field_model.h"
#include "plasma/archive_group.h"
#include "plasma/problem.h"

typedef struct Plasma Plasma;

/* All are doubles, as an archive holds them. */
typedef struct {
  double measured, measured_step, measured_time; /* 1 once it has been, and when last */
  double particle_frequency; /* of the particles' motion through the fields, without the plasma frequency */
  double light_frequency;    /* of the fastest light that matters; 0 if any step spares that */
  double light_amplitude;    /* the largest that light which mattered has had, as E or c B */
  double calm;          /* 1 - how much the fields have changed of late, over what the fastest wave would */
  double order;         /* of the coming step: 2 or 4 */
  double damped_energy; /* that the filter has taken from the fields */
} Pace;

/* The width of the filter after each drift of a step h (fields/light.h); 0 if none is needed. */
double pace_filter_width(const Plasma *plasma, double h);

/* 4 if the equations can run backwards and -integrator allows it, and else 2. */
int pace_highest_order(const Problem *problem);

/* The `shorten` of integrator.h. It also chooses the step's order. */
Status pace_shorten(Plasma *plasma, double *h, int *pieces);

/* After an automatic step of length h from the fields `before`. */
void pace_note_step(Plasma *plasma, Fields before, double h);

Status pace_transfer(Pace *pace, ArchiveGroup *group);
