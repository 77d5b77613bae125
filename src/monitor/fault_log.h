/* What the checks for faults carry through a run. */
#pragma once

#include <stdbool.h>

typedef struct {
  /* What needs no more warnings: it has had one, or would follow from a fault that has. */
  bool loss_explained, density_explained, gauss_explained, integrator_explained, energy_explained;
  unsigned thinness_explained;       /* a bit for each species */
  double start_energy, inner_energy; /* in all; and less that of the species' mean flows */
  /* The largest L2 norms so far, against which the error in Gauss's law is judged. */
  double peak_charge, peak_field;
  double start_gauss_error; /* which a coarse grid gives even a correct E, and which is no drift */
} FaultLog;
