/* The moments that compression keeps. Some cores have polynomials along their index; the moments of a side
 * of a bond whose cores all do are its contractions with their products, up to a total degree. */
#pragma once

#include "tt/train.h"

typedef struct {
  /* [core]: this process's rows of the polynomials of degree 0, 1 ... as columns; no columns for none. */
  Matrix polynomials[TT_MAX_CORES];
} KeptMoments;

/* How many products the cores first .. last have; 0 if one of them has no polynomials, or `kept` is NULL. */
int moments_count(const KeptMoments *kept, int first, int last);

/* Takes one more core into a side that has `depth` cores so far. `x` is that core, with the side's products
 * contracted into its right index. Sets out(a, product), summed over this process's indices only. */
void moments_extend(Core x, Matrix polynomials, int depth, Matrix out);

/* The products themselves: `before` holds those of a side of `depth` cores in that side's frame, and `out`
 * gets (frame, index, product) for the side with one more core. */
void moments_spread(Matrix before, Matrix polynomials, int depth, Core out);
