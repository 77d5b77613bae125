/* One species, as plain data. */
#pragma once

#include "dg/function.h"

enum { MAX_SPECIES = 16, MAX_BONDS = 7, NO_MOMENTS = -1 };

typedef enum { FLUX_UPWIND, FLUX_SPLIT, FLUX_LAX } Flux;
typedef enum { LAYOUT_FUSED, LAYOUT_INTERLEAVED, LAYOUT_GROUPED } LayoutKind;
typedef enum { METHOD_PROJECTED, METHOD_ROUNDED } Method;
typedef enum { COLLISIONS_NONE, COLLISIONS_DOUGHERTY, COLLISIONS_BGK } CollisionKind;

typedef struct {
  double tolerance; /* of each truncation, or 0 to follow `accuracy` */
  double accuracy;  /* the error of a stage, over the change that it makes in the varying part of f */
  int moments;      /* the degree kept, or NO_MOMENTS */
  int max_rank;     /* 0 for none */
  bool rough;       /* the start is sampled in one short pass, for a dry run */
  LayoutKind layout;
  Method method;
  Coordinate order[MAX_AXES]; /* every axis once, with the space axes together */
} TrainSettings;

typedef struct {
  const char *name;    /* "" for the single unnamed species */
  double charge, mass; /* each over the permittivity, which takes that out of the equations */
  int velocity_axes;
  Axis velocity[3];
  End space_end[3][2]; /* [axis of space][Side]; periodic where the mesh of space is */
  Function start;
  Function density;         /* of space; if it is given, `start` is scaled to it at each point */
  Function incoming;        /* what a reservoir supplies, unless that is `start` */
  Function source;          /* added to df/dt */
  Function acceleration[3]; /* by component, of space and time */
  /* 1/c if the species is relativistic, and else 0. Its velocity axes then hold u = gamma v, with
   * gamma = sqrt(1 + u^2 / c^2). */
  double inverse_light_speed;
  CollisionKind collisions;
  Function collision_rate; /* of space, and of densities and temperatures */
  bool meets_others;       /* it collides with another species */
  Function krook_rate;     /* of space and time */
  TrainSettings train;
} Species;

static inline bool species_has_reservoir(const Species *species) {
  for (int a = 0; a < 3; a++)
    if (species->space_end[a][BELOW] == END_RESERVOIR || species->space_end[a][ABOVE] == END_RESERVOIR)
      return true;
  return false;
}

static inline const Function *species_incoming(const Species *species) {
  return species->incoming.evaluate ? &species->incoming : &species->start;
}

static inline bool species_collides(const Species *species) {
  return species->collisions != COLLISIONS_NONE || species->meets_others;
}

static inline bool species_is_accelerated(const Species *species) {
  return species->acceleration[0].evaluate || species->acceleration[1].evaluate ||
         species->acceleration[2].evaluate;
}

/* dv/dt = response (E + v x B), for the Force that the species is given. That E includes its own
 * acceleration; for a neutral species it is nothing else, and there is no B. */
static inline double species_response(const Species *species) {
  return species->charge != 0 ? species->charge / species->mass : species_is_accelerated(species);
}

/* The number of points in velocity space. */
static inline double species_velocity_points(const Species *species, int degree) {
  double points = 1;
  for (int a = 0; a < species->velocity_axes; a++) points *= species->velocity[a].cells * (degree + 1.0);
  return points;
}

/* The Gauss rule for a function over the velocity box, at the place and the time in `at`. */
double species_density_of(const Species *species, const Function *function, const Gauss *gauss,
                          const double at[COORDINATE_COUNT]);
