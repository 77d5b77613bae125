/* What the files of the train's implementation share. */
#pragma once

#include "base/random.h"
#include "tt/project.h"
#include "vlasov/train/gamma.h"
#include "vlasov/train/magnitude.h"
#include "vlasov/train/sampling.h"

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

/* What error control has last measured (tolerance.c). Sizes are relative to the L2 norm of f. */
typedef struct {
  double varying;  /* the size of the varying part of f */
  double rate;     /* of its change in a unit of time; or that of all f, if `uniform` */
  bool uniform;    /* neither f nor the force varies in space */
  bool too_faint;  /* for the tolerance */
  int period, age; /* the steps between measurements, 0 before the first; and those since the last */
} Change;

/* The numbers that one stage leaves for the next, besides the pivots. */
typedef struct {
  int64_t stages;
  Sketch sketch[MAX_DIRECTIONS];    /* of the update, then of the dissipation along each velocity direction;
                                     * a relativistic species has none of those, and uses the second for f /
                                     * gamma */
  double roughness[MAX_DIRECTIONS]; /* |S F| / |F| along each velocity direction; 0 until measured */
  double capped_error;
  Sketch collision_sketch[3]; /* by velocity axis */
  Sketch inner_sketch[2];     /* of the updates that give STATE_FIRST and STATE_SECOND */
} StageMemory;

/* A function that puts particles in. Each piece is sampled when it is first needed, and has order 0 until
 * then. */
typedef struct {
  Train piece[MAX_PIECES];
  Pivots pivots; /* if it is not steady */
} Inflow;

typedef struct {
  Inflow reservoir[3][2]; /* [axis of space][Side]: what it supplies, over gamma */
  Inflow source, start;
} Inflows;

typedef struct {
  Distribution base;
  Layout layout;
  VelocityAxis velocity[MAX_DIRECTIONS]; /* by direction, so the first is not used */
  KeptMoments kept;
  Truncation truncation;
  Matrix tests[TT_MAX_CORES]; /* for moments; see moments.c */
  Train state[STATE_COUNT];   /* always right-orthonormal */
  Train work;
  Inflows inflows;
  GammaTables gamma; /* of a relativistic species */
  Train over_gamma;  /* the stage's input over gamma */
  StageMemory memory;
  Change change;
  int most_start_rank; /* 0 for no limit */
} TrainDistribution;

static inline TrainDistribution *as_train(const Distribution *f) {
  return (TrainDistribution *)f;
}

/* For the random numbers of the present stage. */
static inline uint64_t stage_key(const TrainDistribution *self) {
  return random_key(0, self->memory.stages);
}

Status vlasov_train_collide(Distribution *f, const Relaxation *relaxation);
Status vlasov_train_stage(Distribution *f, const Stage *stage);

/* The least tolerance that error control chooses: below it, ranks would go to round-off. */
#define LEAST_TOLERANCE 1e-14

/* The part of -tt_accuracy that truncation may spend. It always cuts the faintest structure, and a wave that
 * grows at second order is such structure, so its errors count for more than their size. */
#define TRUNCATION_SHARE 0.25

/* Sets self->truncation.tolerance for a stage. */
void tolerance_choose(TrainDistribution *self, const Stage *stage, const Speed speeds[]);
/* Looks at the stage's result, self->work. Returns false, with a tighter tolerance, if the stage must be done
 * again. Collective. */
bool tolerance_accepts_stage(TrainDistribution *self, const Stage *stage, const Speed speeds[]);

void vlasov_train_prepare_moments(TrainDistribution *self);
void vlasov_train_moments(const TrainDistribution *self, const Train *train, const Moments *moments);
void vlasov_train_integrals(Distribution *f, State state, int count, const VelocityWeight weight[],
                            double *const out[]);
/* The integral of a sum over phase space. */
double vlasov_train_integral(const TrainDistribution *self, const Sum *sum);

Status vlasov_train_save(Distribution *f, Archive *archive);
Status vlasov_train_load(Distribution *f, Archive *archive);
