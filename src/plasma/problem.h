/* What to simulate, as plain data. Whoever fills it in has checked it. */
#pragma once

#include "fields/ends.h"
#include "vlasov/distribution.h"

enum { MAX_PAIRS = MAX_SPECIES * (MAX_SPECIES - 1) / 2 };

typedef enum { SOLVER_TRAIN, SOLVER_FULL, SOLVER_BOTH, SOLVER_AUTO } Solver;
/* INTEGRATOR_AUTO is only an option's value: a problem has one of the others. */
typedef enum {
  INTEGRATOR_SCHEME1,
  INTEGRATOR_RK3,
  INTEGRATOR_SPLIT,
  INTEGRATOR_SPLIT2,
  INTEGRATOR_AUTO
} IntegratorKind;
typedef enum { FIELDS_MAXWELL, FIELDS_POISSON, FIELDS_NONE } FieldKind;

/* Where a part of the scheme comes from. One that is CHOSEN starts as what suits a train, and the simulation
 * changes it (simulation/scheme_choice.h). */
typedef enum { BY_DEFAULT, NAMED, CHOSEN } SchemeOrigin;

typedef struct {
  IntegratorKind integrator;
  Flux flux;
  FieldFlux field_flux;
} Scheme;

/* Whether the solver holds a full grid whatever happens. */
static inline bool solver_has_full_grid(Solver solver) {
  return solver == SOLVER_FULL || solver == SOLVER_BOTH;
}

/* The fixed charge: that which cancels the start's mean, none, or a formula. */
typedef enum { BACKGROUND_UNIFORM, BACKGROUND_NONE, BACKGROUND_FORMULA } BackgroundKind;

/* A table that a formula reads, which checkpoints keep. */
typedef struct {
  const char *key;
  int rows;
  double *columns; /* all x, and then all values */
} KeptTable;

/* Two species that collide with each other. */
typedef struct {
  int species[2];
  Function rate; /* of the first; the second's follows from m n rate being the same for both */
} CollidingPair;

typedef struct {
  int space_axes;
  Axis space[3];
  int degree;
  int species_count;
  Species species[MAX_SPECIES]; /* all with the same velocity coordinates, in the same order */

  int pair_count;
  CollidingPair pair[MAX_PAIRS];

  /* Charges and masses are held over it, and so are the energies and all else that is made of them. What is
   * shown to the user is multiplied by it again. */
  double permittivity;
  FieldKind fields;
  BackgroundKind background;
  Function background_charge;   /* of space, as the user gave it */
  double boltzmann_temperature; /* of the electrons that are the background; 0 for none */
  bool return_current;
  FieldEnds field_ends;
  bool field_reservoir[3][2];   /* the open ends through which the start's fields keep coming in */
  Function e_incoming[3][2][3]; /* light that enters: [axis of space][Side][component] */
  FieldFlux field_flux;
  bool names_field_flux; /* or else a restart keeps its checkpoint's */
  bool plain; /* the run names no option that tunes the scheme, and so leaves the choices to ttdg */
  Function potential[3][2]; /* of the conductors, in t: [axis of space][Side] */
  double light_speed;
  Function e_start[3], b_start[3];       /* by component */
  Function e_external[3], b_external[3]; /* they act on the particles only */
  bool gauss_start;
  const char *start_from; /* the snapshot that replaces the formulas of the start; or NULL */

  Solver solver;
  bool auto_is_full; /* -solver auto has become SOLVER_FULL, which the integrator needs. Its history and its
                        checkpoints stay those of -solver auto. */
  bool check;        /* a looser train runs beside the solution, to estimate its error */
  Flux flux;
  IntegratorKind integrator;
  SchemeOrigin flux_origin, integrator_origin;
  double t_end;
  double dt; /* 0 for the automatic step */
  double cfl;
  double step_accuracy;
  double output_every;      /* the shorter of the intervals of the history and the snapshots; 0 for none */
  bool output_is_snapshots; /* they come no less often than the rows, as for a spectrum or a film */
  double exact_every;       /* with -exact_rows, the interval of the history; else 0 */
  bool reverse;

  int table_count;
  const KeptTable *table;
} Problem;

static inline bool problem_splits(const Problem *problem) {
  return problem->integrator == INTEGRATOR_SPLIT || problem->integrator == INTEGRATOR_SPLIT2;
}

/* Whether the run may yet change to a split step. */
static inline bool problem_may_split(const Problem *problem) {
  return problem->integrator_origin == CHOSEN && !problem_splits(problem) && problem->dt == 0 &&
         (problem->solver == SOLVER_AUTO || problem->solver == SOLVER_FULL);
}

/* Whether it keeps a Pace (plasma.h). */
static inline bool problem_is_paced(const Problem *problem) {
  return problem_splits(problem) || problem_may_split(problem);
}

/* Of the integrators that a train can have, the cheaper one that is stable at this degree. */
static inline IntegratorKind problem_staged_integrator(const Problem *problem) {
  return problem->degree < 2 ? INTEGRATOR_SCHEME1 : INTEGRATOR_RK3;
}

/* The upwind flux takes the sign of the whole force, and E + u x B / gamma is no sum of products for the
 * solvers to work on. With one velocity axis there is no B, and `upwind` is `split`. */
static inline Flux problem_default_flux(const Problem *problem) {
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++)
    if (s->inverse_light_speed > 0 && s->velocity_axes > 1) return FLUX_SPLIT;
  return FLUX_UPWIND;
}

/* Under `lax` a train need not hold the kinks of |force|, which cost most where there are several velocity
 * axes. At degree 0 the flux's dissipation is the whole error, and the sharper one is worth its price. */
static inline Flux problem_train_flux(const Problem *problem) {
  return problem->degree > 0 && problem->species[0].velocity_axes > 1 ? FLUX_LAX
                                                                      : problem_default_flux(problem);
}

static inline bool problem_has_field_reservoir(const Problem *problem) {
  for (int a = 0; a < problem->space_axes; a++)
    if (problem->field_reservoir[a][BELOW] || problem->field_reservoir[a][ABOVE]) return true;
  return false;
}

/* Whether its permittivity is that of the vacuum in SI. */
static inline bool problem_is_in_si(const Problem *problem) {
  return problem->permittivity > 8.8e-12 && problem->permittivity < 8.9e-12;
}

static inline bool problem_has_source(const Problem *problem) {
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++)
    if (s->source.evaluate) return true;
  return false;
}

/* Whether the formula for component k of the first fields, from Ex to Bz, varies in space. */
static inline bool problem_seeds(const Problem *problem, int k) {
  return (k < 3 ? problem->e_start : problem->b_start)[k % 3].arguments != 0;
}

/* As the user gave it. */
static inline Solver problem_named_solver(const Problem *problem) {
  return problem->auto_is_full ? SOLVER_AUTO : problem->solver;
}

/* E_a exists if the velocity axis v_a does. */
static inline bool problem_has_e(const Problem *problem, int component) {
  for (int a = 0; a < problem->species[0].velocity_axes; a++)
    if (axis_component(&problem->species[0].velocity[a]) == component) return true;
  return false;
}

/* B_a exists if both other velocity axes do. */
static inline bool problem_has_b(const Problem *problem, int component) {
  return problem_has_e(problem, (component + 1) % 3) && problem_has_e(problem, (component + 2) % 3);
}

/* The axes of space and then, unless `species` is NULL, those of its velocity. Returns their number. */
static inline int problem_axes(const Problem *problem, const Species *species, Axis axes[MAX_AXES]) {
  int count = 0;
  for (int a = 0; a < problem->space_axes; a++) axes[count++] = problem->space[a];
  for (int a = 0; species && a < species->velocity_axes; a++) axes[count++] = species->velocity[a];
  return count;
}
