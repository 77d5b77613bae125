/* Collisions along one velocity axis, at one point of space. Both solvers apply these same operators.
 *
 * A line is f at all points of the axis, scaled by the square roots of their weights. A tile is SIMD_LANES
 * lines side by side, with one Simd for each point. Nothing here communicates, and all lives in scratch
 * space.
 */
#pragma once

#include "base/simd.h"
#include "vlasov/relaxation.h"

typedef struct {
  double at[MAX_NODES][MAX_NODES];
} CellMatrix;

/* How a cell's equations depend on the cell itself and on its neighbours. */
typedef struct {
  CellMatrix own[2][2]; /* [it has a cell below][it has a cell above] */
  CellMatrix next[2];   /* by Side */
} CellCoupling;

typedef struct {
  const Axis *axis;
  int nodes, points;
  double *velocity, *root_weight; /* [point] */
  CellCoupling diffusion, drag;   /* -d2/dv2 and -d/dv, with no flux through the ends */
  double trace[2][MAX_NODES];     /* [Side]: gives a cell's value on that face */

  /* The operator that was last prepared. With w = (v - u) / sqrt(T): */
  double *test[3];    /* their products with a line are its moments of 1, w and w^2 */
  double *carrier[3]; /* the Maxwellian times quadratics; carrier k has the moment k of 1, and the others 0 */
  double kept;        /* exp(-nu h) */
  double shift, spread; /* of w */
  double *factors;      /* of Dougherty's implicit system */
  Simd *work;
} VelocityLine;

VelocityLine velocity_line(const Axis *axis, const Gauss *gauss);

/* Sets `out` to the line that has density 1, and exactly the drift and the temperature of the gas. */
void velocity_line_maxwellian(VelocityLine *line, LocalGas gas, double *out);

/* Prepares Dougherty's operator for gas.nu_h > 0. */
void velocity_line_prepare(VelocityLine *line, LocalGas gas);
/* Applies it to a tile, in place. */
void velocity_line_relax(const VelocityLine *line, Simd *tile);

/* From 1 where the axis can hold a Maxwellian of this drift and temperature, down to 0 where that is narrower
 * than the gaps between the nodes or wider than the box. The functions above need more than 0. */
double velocity_line_fitness(const VelocityLine *line, double drift, double temperature);
