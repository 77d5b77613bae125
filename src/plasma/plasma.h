/* One solution of a problem: the fields, and a distribution for each species. All functions are collective.
 */
#pragma once

#include "fields/gauss_law.h"
#include "plasma/applied.h"
#include "plasma/archive_group.h"
#include "plasma/collisions.h"
#include "plasma/integrator.h"
#include "plasma/outflows.h"

/* What is known of a species besides its distribution. */
typedef struct {
  double start_particles, start_norm;
  double lost;        /* through the velocity ends, so far */
  double absorbed;    /* through the ends of space, less those that came in */
  double added;       /* by the source */
  double most_gained; /* the largest that |added| - min(absorbed, 0) has been */
} Ledger;

void ledger_book(Ledger *ledger, double duration, ParticleRates rates);

/* What a species' train has cost, for -solver auto (solver_choice.h). */
typedef struct {
  double step_seconds;    /* the model of this process's time in the present step */
  double excess;          /* the time lost against the full grid of late, counted in its steps */
  double full_grid_since; /* the time at which the species moved there */
} Cost;

/* How fast the plasma changes, for a split step (pace.h). All are doubles, as an archive holds them. */
typedef struct {
  double measured, measured_step, measured_time; /* 1 once it has been, and when last */
  double particle_frequency; /* of the particles' motion through the fields, without the plasma frequency */
  double light_frequency;    /* of the fastest light that matters; 0 if any step spares that */
  double light_amplitude;    /* the largest that light which mattered has had, as E or c B */
  double field_peak[FIELD_COMPONENTS]; /* the largest amplitude so far, likewise */
  double calm;          /* 1 - how much the fields have changed of late, over what the fastest wave would */
  double order;         /* of the coming step: 2 or 4; or 0 under another integrator */
  double damped_energy; /* that the filter has taken from the fields */
} Pace;

typedef struct StartSource StartSource;

struct Plasma {
  const Problem *problem;
  const Mesh *space;
  AppliedFields *applied;
  FieldModel field_model;
  const Integrator *integrator;
  Pace pace;
  Fields fields;
  FieldSizes field_sizes;
  Vector current;    /* the latest that the time step has summed */
  double background; /* the mean of the fixed charge density; or the uniform part of Boltzmann electrons */
  double *background_shape; /* that density itself; NULL if it is uniform */
  Fields from_reservoirs;   /* what the fields' reservoirs add to dE/dt and dB/dt; without components if there
                               are none */
  OutflowBook outflows;
  double plasma_frequency; /* the highest in space, when it was last measured */
  Distribution *f[MAX_SPECIES];
  Ledger ledger[MAX_SPECIES];
  Cost cost[MAX_SPECIES];
  Collisions collisions[MAX_SPECIES];
};

/* A start that is not given by formulas: see saved_start.h. */
struct StartSource {
  /* Sets the distribution of a species. `most_rank` is as for plasma_start. */
  Status (*set_species)(StartSource *source, Plasma *plasma, int species, int most_rank);
  /* Then sets the fields, and the background charge. */
  void (*set_fields)(const StartSource *source, Plasma *plasma);
};

/* `solver` is SOLVER_TRAIN or SOLVER_FULL. Follow with plasma_start, or plasma_transfer to load. */
Plasma plasma_create(const Problem *problem, const Mesh *space, AppliedFields *applied, Solver solver);
void plasma_destroy(Plasma *plasma);
/* What this process needs for the distribution of one species. */
double plasma_distribution_bytes(const Problem *problem, const Mesh *space, int species, Solver solver);

/* `source`, unless NULL, replaces the problem's formulas. Under -solver auto, `most_rank` gives for each
 * species the rank above which it starts on the full grid: 0 for always, and -1 for never. It may be NULL. */
Status plasma_start(Plasma *plasma, StartSource *source, const int most_rank[]);
/* Saves or loads all that later steps depend on, under a prefix such as "0/". A load leaves each species as
 * the archive holds it, train or full grid. */
Status plasma_transfer(Plasma *plasma, Archive *archive, Transfer direction, const char *prefix);
/* Whether the archive holds a species on the full grid. */
bool plasma_archive_has_full_grid(Archive *archive, const char *prefix, int species);

bool plasma_holds_train(const Plasma *plasma, int species);
bool plasma_holds_any_train(const Plasma *plasma);
/* Whether the species is on the full grid, though its output is that of a train (vlasov/exact_cores.h). */
bool plasma_stands_in_for_train(const Plasma *plasma, int species);
/* Each replaces the species' distribution by one of the other kind, with the same values. */
void plasma_move_to_full_grid(Plasma *plasma, int species, double time);
Status plasma_move_to_train(Plasma *plasma, int species);

/* Replaces it by an empty one, of SOLVER_TRAIN or SOLVER_FULL. */
void plasma_renew_distribution(Plasma *plasma, int species, Solver solver);

/* Sets the current to that of the present distributions. */
void plasma_sum_current(Plasma *plasma);
/* See outflows_tell_nominal. Not collective. */
void plasma_tell_nominal_outflows(const Plasma *plasma);

/* Once the problem's integrator has become a split step. Moves every species to the full grid. */
void plasma_begin_split(Plasma *plasma);

/* v -> -v and B -> -B, after which the plasma retraces its path. */
void plasma_mirror(Plasma *plasma);

/* Sets `charge` to that of the background. Not collective. */
void plasma_background(const Plasma *plasma, double *charge);
/* What light that enters adds to dE/dt and dB/dt, until the caller's SCRATCH_SCOPE ends. */
Status plasma_incoming_light(const Plasma *plasma, double time, Fields *incoming);
/* dE/dt and dB/dt, with the latest current. They live as long. */
Status plasma_field_rate(const Plasma *plasma, double time, Fields *rate);
/* The charge density of a state, background included, until the caller's SCRATCH_SCOPE ends. */
double *plasma_charge(const Plasma *plasma, State state);
/* What the model of the fields needs of a state at a time, with the latest current. It lives as long. */
Status plasma_field_sources(const Plasma *plasma, State state, double time, FieldSources *sources);
/* Sets those fields, if any, that follow from the charge of a state. */
Status plasma_follow_charge(Plasma *plasma, State state, double time);
Status plasma_follow_given_charge(Plasma *plasma, const double *charge, double time);
/* The L2 norm of div E - charge; 0 if the plasma has no fields. */
double plasma_gauss_error(const Plasma *plasma, const double *charge);

/* The energy of a field that is 1e-11 of a strong one: there the round-off of the current reaches its third
 * digit. */
double plasma_round_off_energy(const Plasma *plasma);
/* Of Boltzmann electrons; or 0. */
double plasma_background_energy(const Plasma *plasma);
/* Of the particles, the fields and the background together. */
double plasma_energy(const Plasma *plasma);

void plasma_measure_frequency(Plasma *plasma);
