/* How large the force on the particles gets, anywhere in space. */
#pragma once

#include "dg/mesh.h"
#include "vlasov/species.h"
#include "vlasov/term.h"

/* The extremes of a field over space. Both are maxima, so that one reduction serves. */
typedef struct {
  double highest, minus_lowest;
} Extremes;

typedef struct {
  Extremes e[3],
      b[3]; /* by component; zeros where there is none, and infinite for a field that is not finite */
} ForceExtremes;

/* Collective, with one reduction. */
ForceExtremes force_extremes(const Mesh *space, const Force *force);

static inline double extremes_largest(Extremes field) {
  return field.highest > field.minus_lowest ? field.highest : field.minus_lowest;
}

/* The largest |v| along one of the species' velocity axes. */
double species_fastest(const Species *species, int velocity_axis);

/* The dissipation speed of -flux lax along a velocity axis a, which is one number for all of phase space:
 * |q/m| (max |E_a| + max |v_b| max |B_c| + max |v_c| max |B_b|). */
double force_lax_speed(const Species *species, const ForceExtremes *extremes, int velocity_axis);
