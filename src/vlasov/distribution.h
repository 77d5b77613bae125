/* The distribution function of one species: one interface, held either as a train or as a full grid.
 *
 * Both hold values at the Gauss nodes scaled by the square root of their weight, so that the Frobenius norm
 * is the L2 norm. Arrays over space hold plain node values at the space mesh's own points. Vectors are
 * indexed by component (x, y, z), and are NULL where a component does not exist. Every method is
 * collective. */
#pragma once

#include "base/archive.h"
#include "dg/mesh.h"
#include "vlasov/block.h"
#include "vlasov/relaxation.h"
#include "vlasov/species.h"
#include "vlasov/term.h"

/* The states that a distribution holds: F itself, and two for the stages of a step. */
typedef enum { STATE_NOW, STATE_FIRST, STATE_SECOND, STATE_COUNT } State;

/* The particles that a stage's terms take from its input or add to it, in a unit of time. */
typedef struct {
  double lost;     /* through the ends of velocity */
  double absorbed; /* through the ends of space, less those that come in */
  double added;    /* by the source */
} ParticleRates;

/* out = (1 - blend) F + blend input + h RHS(input), where `out` is not `input`. */
typedef struct {
  State out, input;
  double blend, h;
  TermList terms;       /* of RHS */
  FieldSizes fields;    /* zeros if the plasma has none of its own */
  double *const *flow;  /* unless NULL, gets the integral of v `out` dv, by component */
  ParticleRates *rates; /* unless NULL, is filled in */
} Stage;

/* Integrals over velocity of f, v f and v^2 f, exact for the DG solution. NULL entries are left out. For a
 * relativistic species `flow` is that of v = u / gamma, `momentum` that of u, and `square` that of
 * 2 c^2 (gamma - 1); otherwise `momentum` is `flow`. */
typedef struct {
  double *density, *flow[3], *square, *momentum[3];
} Moments;

/* A function of velocity: the product of a factor for each velocity axis, and of 1/gamma if asked. A factor
 * is a table of plain values at all points of its axis, cell * (p + 1) + node; NULL stands for ones. */
typedef struct {
  const double *along[3];
  bool over_gamma;
} VelocityWeight;

/* How a distribution is stored, and what that has cost. */
typedef struct {
  int bonds; /* 0 for a full grid */
  int rank[MAX_BONDS];
  double compression;  /* full-grid values over stored values */
  double capped_error; /* the largest relative error of a stage in which -tt_max_rank bound; else 0 */
  double tolerance;    /* of the last truncation, relative to the norm of f */
  bool too_faint;      /* that tolerance is too coarse for what changes in the varying part of f */
} Storage;

/* Gives F as the method `values` does, but on a range of a block's cells, and on the block's velocities only.
 * Reading is not collective. */
typedef struct BlockReader BlockReader;
struct BlockReader {
  void (*read)(const BlockReader *reader, Range cells, double *out);
};

typedef struct Distribution Distribution;

typedef struct {
  /* Sets F to the species' start at the nodes. */
  Status (*start)(Distribution *f);
  /* A state that is not finite need not fail here, but must neither hang nor crash. */
  Status (*stage)(Distribution *f, const Stage *stage);
  /* Applies the species' collisions to F, between steps: it may overwrite the other states. */
  Status (*collide)(Distribution *f, const Relaxation *relaxation);

  /* The density of the species' start, which is sampled once and kept. */
  Status (*start_density)(Distribution *f, double *density);
  /* F = kept F + of_start (the start that is kept), with factors over space. `of_start` may be NULL. */
  Status (*mix)(Distribution *f, const double *kept, const double *of_start);

  /* One species' part of Outflows, for a state. */
  void (*outflow)(Distribution *f, State state, double through[3][2]);
  void (*moments)(Distribution *f, const Moments *moments);
  /* out[w] = the integral over velocity of a state times weight[w], by the Gauss rule. */
  void (*integrals)(Distribution *f, State state, int count, const VelocityWeight weight[],
                    double *const out[]);
  double (*norm)(Distribution *f);
  Storage (*storage)(const Distribution *f);
  /* F integrated over all velocity axes but one, as plain values: [own space point][point of that axis]. */
  void (*project)(Distribution *f, int velocity_axis, double *out);
  /* F as held (scaled) on a range of this process's cells, counted from its first; the range may be empty.
   * The order is [space point][point of velocity axis 0][of axis 1]..., with point = cell * (p + 1) + node.
   */
  void (*values)(Distribution *f, Range cells, double *out);
  /* `values` brings all of velocity to the owners of the mesh's cells, who may be few. This leaves each
   * process with its own block, which for a full grid must be f->block or equal to it. In scratch, and valid
   * until F changes. */
  const BlockReader *(*block_reader)(Distribution *f, const PhaseBlock *block);

  /* For the reversal test: v -> -v on a symmetric box, and the L2 distance from what `start` gives, times a
   * `scale` over space unless that is NULL. */
  void (*mirror)(Distribution *f);
  Status (*distance_from_start)(Distribution *f, const double *scale, double *distance);

  /* F, and all else that the next step depends on. A load works on any number of processes. */
  Status (*save)(Distribution *f, Archive *archive);
  Status (*load)(Distribution *f, Archive *archive);
  void (*destroy)(Distribution *f);
} DistributionMethods;

/* The first member of each implementation. The mesh and the species must outlive it. */
struct Distribution {
  const DistributionMethods *methods;
  const Mesh *space;
  const Species *species;
  Flux flux;
  bool is_train;
  const PhaseBlock *block; /* what this process holds of a full grid; NULL for a train */
};
