/* Warnings about a start, or a state, that will probably not give what its author meant. A fault gets one
 * warning, and what only follows from it gets none. Every function is collective. */
#pragma once

#include "simulation/watch.h"

typedef struct {
  /* What needs no more warnings: it has had one, or would follow from a fault that has. */
  bool loss_explained, density_explained, gauss_explained, integrator_explained;
  /* The largest L2 norms so far, against which the error in Gauss's law is judged. */
  double peak_charge, peak_field;
  double start_gauss_error; /* which a coarse grid gives even a correct E, and which is no drift */
} Review;

/* Reviews the formulas against the box and the grid, then the fields against the plasma. */
Review review_start(const Plasma *plasma);

/* Warns if a density has turned clearly negative, or Gauss's law has drifted far. It reads all of f. */
void review_state(Review *review, const Plasma *plasma, const Watch *watch);

/* Saves or loads the review, and the record of all the run's warnings. */
Status review_transfer(Review *review, const Plasma *plasma, Archive *archive, Direction direction);
