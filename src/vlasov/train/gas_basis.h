/* Interpolation over space, for anything that depends on space only through the local gas:
 *
 *     P(x) = sum over j of function[j](x) * surplus_j,
 *
 * where surplus_j is P at the j-th chosen point, less the sum so far there. So a train needs the operator of
 * collisions at a few points only. All lives in scratch space, and both functions are collective. */
#pragma once

#include "dg/mesh.h"
#include "vlasov/relaxation.h"

enum { MOST_GAS_FUNCTIONS = 400 };

/* The point that was last chosen. */
typedef struct {
  LocalGas gas;
  double importance;                   /* from 0 to 1 */
  double function[MOST_GAS_FUNCTIONS]; /* the values there of the functions before its own */
} GasPoint;

typedef struct {
  const Mesh *space;
  const LocalGas *gas;                         /* [own point] */
  const double *importance;                    /* [own point]: the size of f, over its largest */
  double most_nu_h, coldest, hottest, fastest; /* over the points that matter */
  double shift_unit, spread_unit;              /* the sizes at which those change the operator wholly */
  double stiffness; /* about the largest eigenvalue of Dougherty's operator, over nu */
  double ripple;    /* the wavenumber of the finest trial functions, once they are needed */
  int tried, count;
  double *function[MOST_GAS_FUNCTIONS];
  int chosen[MOST_GAS_FUNCTIONS];      /* each function's point, or -1 if another process owns it */
  double *earlier[MOST_GAS_FUNCTIONS]; /* the values there of the functions before it */
  GasPoint point;
} GasBasis;

/* `size` is that of f at each point, in any unit. Points where it is below `tolerance` of its largest do not
 * matter. Infinite collisions stand for the Maxwellian itself. `gap` is the distance between velocity nodes.
 */
GasBasis *gas_basis_begin(const Mesh *space, const LocalGas *gas, const double *size, double tolerance,
                          double gap);

/* Tries one more function. Unless those so far hold it to round-off, adds it, chooses its point, and returns
 * true. */
bool gas_basis_extend(GasBasis *basis);

/* Whether the functions tried so far interpolate the density, momentum and energy exactly. */
bool gas_basis_conserves(const GasBasis *basis);
