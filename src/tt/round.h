/* TT-SVD rounding. Every function is collective. */
#pragma once

#include "tt/moments.h"
#include "tt/sum.h"

typedef struct {
  double tolerance;           /* on the Frobenius error, relative to the train's norm */
  int max_rank;               /* 0 for none; it outranks the tolerance and the moments */
  const KeptMoments *moments; /* kept to round-off at each bond with a side that has them; may be NULL */
  /* In time stepping, a direction that grows by less than the tolerance a step is cut off at every step, and
   * never gets to grow. Kept moments hold the door open for it; at a bond without them, a guard does: one
   * more rank, if the discarded part comes near its limit. */
  bool guard;
  /* Takes the SVD only of the directions near the tolerance. It keeps the tolerance, and at most a rank or
   * two more if the frames are nearly singular vectors already, as they are after tt_project. */
  bool quick;
} Truncation;

typedef struct {
  double norm;  /* before truncation; not finite if the train was not */
  double error; /* relative to it */
  bool capped;  /* max_rank bound somewhere */
} Truncated;

/* Rounds the train in place, and leaves it right-orthonormal. */
Truncated tt_round(Train *train, Truncation truncation);

/* The leading frame vectors of a train, to a relative error; all of it unless it is graded. Its cores lie in
 * scratch space, or are the train's own, so it must not be destroyed. Does not communicate. */
Train tt_leading_part(const Train *train, double error);

/* The two halves of rounding: the first leaves the train left-orthonormal, and the second needs it so. */
void tt_orthonormalise(Train *train);
Truncated tt_truncate(Train *train, Truncation truncation);

/* The first half for a whole sum, exactly: its cost is cubic in the summed ranks. `out` must hold none of the
 * sum's cores. */
void tt_orthonormalise_sum(const Sum *sum, Train *out);

/* The Frobenius norm of a sum, from that sweep's triangular factors alone. Terms may cancel: the error is the
 * round-off of the largest term, not its square root. */
double tt_sum_norm(const Sum *sum);
