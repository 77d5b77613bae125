/* The outflows that sources and reservoirs read. Functions that take distributions are collective. */
#pragma once

#include "plasma/archive_group.h"
#include "plasma/problem.h"

bool outflows_are_read(const Problem *problem);

/* Those of a state, for the species whose outflow some formula reads. */
Outflows outflows_measure(const Problem *problem, Distribution *const f[], State state);

/* Between steps the formulas are surveyed, for their peaks and their pulses. This gives them all one rough
 * outflow for that, which depends on the start alone: of `particles` that leave as fast as any can. */
void outflows_tell_nominal(const Problem *problem, const Mesh *space, double particles);

/* A split step must know the outflow before it has moved the particles. It takes that of the step before, and
 * makes up for what earlier steps got wrong. So a source gives back all that has left, to second order in the
 * step. All are doubles, as an archive holds them. */
typedef struct {
  double has_last;
  Outflows last;
  Outflows owed; /* particles that have left, less those that the formulas were told of */
} OutflowBook;

/* For a step of length h. */
Outflows outflows_foresee(const OutflowBook *book, const Problem *problem, Distribution *const f[], double h);
/* After that step, in which so many particles have `left`. */
void outflows_settle(OutflowBook *book, const Outflows *foreseen, const Outflows *left, double h);
Status outflows_transfer(OutflowBook *book, const Problem *problem, ArchiveGroup *group);
