/* The TT-SVD of a distributed full tensor, by ScaLAPACK on a BLACS grid. */
#pragma once

#include "base/status.h"
#include "tt/train.h"

/* A full tensor, of which this process holds its share of mode `home` and all of the other modes. Entry
 * (i_0, i_1, ...) is values[sum of i_k * stride[k]], with i_home counted from the start of the share. */
typedef struct {
  double *values;
  int home;
  size_t stride[TT_MAX_CORES];
} Dense;

/* Overwrites `train`, which gives the modes, with the tensor to a relative Frobenius error of at most
 * `tolerance`. Sweeps from the first core, each bond taking tolerance / sqrt(order - 1). Collective. */
Status tt_svd(const Dense *tensor, double tolerance, Train *train);
