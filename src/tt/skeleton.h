/* The inside of cross sampling: a tensor's fibres through its pivots, and the train that they give.
 *
 * A pivot at bond k has a left part (cores 0 .. k) and a right part. With C_k the fibres of core k between
 * the left parts of bond k - 1 and the right parts of bond k, and P_k the entries at (left part, right part)
 * of bond k, the train is C_0 P_0^-1 C_1 P_1^-1 ... Every function is collective. */
#pragma once

#include "tt/pivots.h"

typedef struct {
  const Sampler *sampler;
  Pivots *pivots;
  Train fibres;                /* the C_k; a rank may be 0 */
  double *lu[CROSS_MAX_CORES]; /* P_k = L U, in the order in which the pivots came */
} Skeleton;

/* Keeps those of the pivots that are still above `threshold`. */
Skeleton skeleton_create(const Sampler *sampler, Pivots *pivots, double threshold);
void skeleton_destroy(Skeleton *skeleton);

/* Looks for a large error at one bond by rook moves, starting in the column of the seed's right part, and
 * makes it a pivot if it is above `threshold`. */
bool skeleton_improve(Skeleton *skeleton, int bond, Entry seed, double threshold);

void skeleton_interpolate(const Skeleton *skeleton, Train *out);
