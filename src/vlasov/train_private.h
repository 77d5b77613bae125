/* What the files of the train's implementation share. */
#pragma once

#include "tt/project.h"
#include "vlasov/magnitude.h"
#include "vlasov/train.h"

/* The powers of v whose integrals are moments: 1, v and v^2. */
enum { POWERS = 3 };

/* Functions of one velocity axis, at this process's points. */
typedef struct {
  Mesh *mesh;
  double *absolute;    /* |v| */
  double *leaving[2];  /* against the weights, the parts of the outflow that go with T and with |T| */
  Magnitude magnitude; /* |T| */
  Train dissipation;   /* h |T| S G, where that is compressed on its own */
} VelocityAxis;

/* The numbers that one stage leaves for the next, besides the pivots. */
typedef struct {
  int64_t stages;
  Sketch sketch[MAX_DIRECTIONS];    /* of the update, then of the dissipation along each velocity direction */
  double roughness[MAX_DIRECTIONS]; /* |S F| / |F| along each velocity direction; 0 until measured */
  double capped_error, relative_cost;
} Experience;

typedef struct {
  Distribution base;
  Layout layout;
  VelocityAxis velocity[MAX_DIRECTIONS]; /* by direction, so the first is not used */
  KeptMoments kept;
  Truncation truncation;
  Matrix tests[TT_MAX_CORES]; /* for moments; see train_moments.c */
  Train state[STATE_COUNT];   /* always right-orthonormal */
  Train work;
  Experience experience;
} TrainDistribution;

static inline TrainDistribution *as_train(const Distribution *f) {
  return (TrainDistribution *)f;
}

Status train_stage(Distribution *f, const Stage *stage);

/* The start of the species, well within the tolerance and not yet rounded. */
Status train_sample_start(const TrainDistribution *self, Train *out);

void train_prepare_moments(TrainDistribution *self);
void train_find_moments(const TrainDistribution *self, const Train *train, const Moments *moments);
/* The integral of a sum over phase space. */
double train_integral(const TrainDistribution *self, const Sum *sum);

Status train_save(Distribution *f, Archive *archive);
Status train_load(Distribution *f, Archive *archive);
