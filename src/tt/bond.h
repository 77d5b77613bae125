/* Choosing what to keep at one bond of a train: the small, dense heart of rounding. */
#pragma once

#include "matrix/matrix.h"

/* The tensor between orthonormal frames on the two sides of the bond. At most one side has moments. */
typedef struct {
  Matrix matrix;        /* (right frame, left frame) */
  Matrix left_moments;  /* (left frame, product): the left side's polynomials in its frame */
  Matrix right_moments; /* (left frame, product): the tensor against the right side's polynomials */
} Bond;

typedef struct {
  double error;      /* that this bond may make */
  double norm;       /* of the tensor, which tells round-off from moments */
  int max_rank;      /* 0 for none */
  bool guard, quick; /* as in Truncation */
} BondLimits;

/* matrix is nearly frame carry^T, where `frame` has orthonormal columns. They lie in scratch space. */
typedef struct {
  Matrix frame, carry;
  double error;
  bool capped;
} BondCut;

BondCut bond_cut(const Bond *bond, BondLimits limits);
