/* QR of a tall matrix whose rows are split over the processes: each factors its own rows, and the R factors
 * meet in pairs up a binary tree (Demmel, Grigori, Hoemmen and Langou). The first process then decides what
 * to keep, and its decision goes down the same tree. Small sums and results ride along with those messages,
 * which spares a reduction or a broadcast for each. Every function but tsqr_apply is collective. */
#pragma once

#include "base/team.h"
#include "matrix/qr.h"

enum { TSQR_MAX_LEVELS = 32 };

/* It lives in scratch space. */
typedef struct {
  const Team *team;
  Matrix r; /* on the first process: min(all rows, columns) by columns */
  int levels;
  Qr *level; /* this process's own rows, then each meeting that it hosted */
} Tsqr;

/* Overwrites `a`, this process's rows, which must outlive the result. `summed`, which may be empty and has no
 * gaps between its columns, becomes its sum over the processes on the first one. */
Tsqr tsqr_factor(const Team *team, Matrix a, Matrix summed);

/* Both matrices lie in scratch space, and have the same number of columns. */
typedef struct {
  Matrix amounts; /* of Q's columns, for each column of the result */
  Matrix news;    /* whatever else all processes must learn */
} TsqrChoice;

/* Takes the first process's choice, with `news_rows` > 0 rows of news, to all. The others' argument is not
 * read. The amounts come back for this process's own rows, and `summed` becomes the first process's
 * everywhere. */
TsqrChoice tsqr_spread(const Tsqr *qr, TsqrChoice choice, int news_rows, Matrix summed);

/* out = this process's rows of Q times the amounts that were spread. */
void tsqr_apply(const Tsqr *qr, TsqrChoice spread, Matrix out);
