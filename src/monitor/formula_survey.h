/* What a formula is like over its whole box, and what the grid makes of it, from scans along a few dozen
 * lines for each axis. The cost grows with the cells along an axis, not with the size of the grid. The
 * processes share the lines, which are the same for any number of them. */
#pragma once

#include "plasma/problem.h"

/* The ratio of two integrals over the box, as sampled by lines. */
typedef struct {
  double value;
  double uncertainty; /* its standard error, were the lines independent; evenly spread ones do better */
  double spread;      /* how far it varies from line to line */
} SampledRatio;

/* With N the integral of |f| in the box. All is zero for a space axis that the formula does not name. */
typedef struct {
  SampledRatio density_error; /* the error of this axis' Gauss rule in the integral of f, over N */
  SampledRatio energy_error;  /* the same for v^2 f, over the integral of v^2 |f| */
  SampledRatio density_gap;   /* the grid's integral of f less that over all velocities, over N */
  SampledRatio flow_gap;      /* the same for v f, with v along this axis */
  double outside;             /* the share of |f| that lies beyond the ends of a velocity axis */
  double at_ends;             /* |f| at the ends, over its peak along the axis */
  double misfit;    /* the L2 distance of f from its interpolant, over f's variation along the axis */
  double seam_jump; /* the jump at a periodic seam, over the range of f along the axis */
} AxisSurvey;

typedef struct {
  int axes;
  Axis axis[MAX_AXES]; /* space, then velocity */
  AxisSurvey along[MAX_AXES];
  SampledRatio density_error, energy_error; /* of all axes together */
  double peak;                              /* the largest |f| that was seen */
  double lowest, lowest_at[COORDINATE_COUNT];
} FormulaSurvey;

/* The grid's error in a species' density or energy that the user should hear of. A survey takes more lines
 * until it knows on which side of this it is. */
static const double MOST_MOMENT_ERROR = 0.01;

/* `species` gives the velocity axes, and is NULL for a field. A formula in t is sampled over the run.
 * Collective. */
FormulaSurvey formula_survey(const Problem *problem, const Mesh *space, const Function *function,
                             const Species *species);

/* For a formula that is zero in its box: the axis along which it is not zero outside, or -1, and the place of
 * its peak there. Not collective; all processes find the same. */
int formula_find_outside(const FormulaSurvey *survey, const Function *function, double *place);
