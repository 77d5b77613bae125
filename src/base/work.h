/* A model of the time that this process has spent on a train's arithmetic. It counts operations and never
 * reads the clock, so that a decision made from it is the same in every repeat of a run. */
#pragma once

#include <stdint.h>

typedef enum {
  WORK_PRODUCTS,     /* calls of a matrix product */
  WORK_FLOPS,        /* their arithmetic */
  WORK_SVD,          /* the entries of matrices whose SVD was taken, times their shorter side */
  WORK_STENCIL_TAPS, /* values times the nodes that each depends on */
  WORK_SAMPLES,      /* values of a function, for cross sampling */
  WORK_COLLECTIVES,
  WORK_NANOSECONDS, /* of work that has a price of its own in prices.h */
  WORK_KINDS
} WorkKind;

typedef struct {
  uint64_t count[WORK_KINDS];
} Work;

void work_add(WorkKind kind, uint64_t count);
Work work_so_far(void);

/* The modelled time of all that was counted after `before`. */
double work_seconds_since(Work before);
