/* What leaves through the ends of space, for the sources and reservoirs that answer it. */
#pragma once

#include "vlasov/distribution.h"

/* Whether particles leave through an end for good. */
static inline bool outflow_passes(const Species *species, int axis, Side side) {
  return species->space_end[axis][side] == END_ABSORB || species->space_end[axis][side] == END_RESERVOIR;
}

/* Sets a source's readings: the particles that leave through all ends in a unit of time. */
void outflow_tell_source(const Function *source, const Outflows *outflows);
/* Sets those of what a reservoir supplies: the mean flux density out through its own end. */
void outflow_tell_reservoir(const Function *incoming, const Outflows *outflows, const Mesh *space, int axis,
                            Side side);

/* Distribution's method `outflow`, by way of its `integrals`. */
void outflow_by_integrals(Distribution *f, State state, double through[3][2]);
