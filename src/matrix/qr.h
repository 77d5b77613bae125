/* Householder QR on one process, made of matrix products. Q is orthonormal whatever the rank of the input. */
#pragma once

#include "matrix/matrix.h"

/* A = Q R, with Q held implicitly, in scratch space. R is square and triangular if A is taller than wide;
 * otherwise there is nothing to gain, and Q is the identity. */
typedef struct Qr Qr;
struct Qr {
  int rows;
  Matrix r;
  Matrix v, t; /* Q is the first columns of I - V T V^T */
  /* Or, if A is too tall for the cache: the QR of each block of rows, and that of their stacked R. */
  int blocks;
  Qr *block, *stack;
};

/* Overwrites `a`, which must outlive the result. */
Qr qr_factor(Matrix a);

/* out = Q c */
void qr_apply(const Qr *qr, Matrix c, Matrix out);
