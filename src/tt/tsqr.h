/* QR of a tall matrix whose rows are split over the processes: each factors its own rows, and the R factors
 * meet in pairs up a binary tree (Demmel, Grigori, Hoemmen and Langou). Both functions are collective. */
#pragma once

#include "base/team.h"
#include "matrix/qr.h"

enum { TSQR_MAX_LEVELS = 32 };

/* It lives in scratch space. */
typedef struct {
  const Team *team;
  Matrix r; /* on every process: min(all rows, columns) by columns */
  int levels;
  Qr *level; /* this process's own rows, then each meeting that it hosted */
} Tsqr;

/* Overwrites `a`, this process's share of `all_rows` rows, which must outlive the result. */
Tsqr tsqr_factor(const Team *team, Matrix a, double all_rows);

/* out = this process's rows of Q c. */
void tsqr_apply(const Tsqr *qr, Matrix c, Matrix out);
