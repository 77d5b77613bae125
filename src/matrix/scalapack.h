/* The SVD of a tall distributed matrix, by ScaLAPACK. Every function is collective. */
#pragma once

#include "base/status.h"
#include "matrix/blacs.h"

/* A = Q R and R = U diag(sigma) V^T. The QR comes first because it is far cheaper than bidiagonalising A. */
typedef struct {
  Cyclic q; /* as reflectors, with `tau` */
  double *tau;
  Cyclic u, vt;
  double *sigma; /* descending, and the same on all processes */
} TallSvd;

/* Takes over `a`, which has no more columns than rows. Destroy the result even after a failure. */
Status tall_svd_create(Cyclic a, TallSvd *svd);
void tall_svd_destroy(TallSvd *svd);

/* The leading left singular vectors of A: the first columns of Q U. */
Cyclic tall_svd_left(const TallSvd *svd, int columns);
