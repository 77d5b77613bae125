/* What feeds a run with particles: sources and reservoirs, as far as samples of their formulas tell. The
 * samples are the same on all processes, and nothing here is collective. */
#pragma once

#include "plasma/problem.h"

enum { SUPPLY_PROBES = 32 };

typedef struct {
  double source_peak, reservoir_peak; /* the largest magnitudes that were found; 0 for none */
  /* Nodes at which the source is large at some time. */
  int probes;
  double probe[2 * SUPPLY_PROBES][COORDINATE_COUNT];
} SpeciesSupply;

typedef struct {
  const Problem *problem;
  SpeciesSupply species[MAX_SPECIES];
  /* A step this short is safe whatever the supply does to the fields. */
  double safe_step;
} Supply;

/* Whether a species has a source or a reservoir, and whether any has. */
bool species_is_supplied(const Species *species);
bool problem_is_supplied(const Problem *problem);

/* Refuses a formula that is not finite where it is sampled, and sources that charge a box of mirrors. */
Status supply_survey(const Problem *problem, Supply *supply);

/* Whether all sources are nearly linear in time from `time` to `time + h`, so that one step can follow them.
 */
bool supply_is_smooth(const Supply *supply, double time, double h);

/* The longest automatic step after one of length `last`, which is 0 at the start. */
double supply_longest_step(const Supply *supply, double last);

/* The charge that the sources add, over the sum of its magnitudes for all species. */
typedef struct {
  double local; /* summed in magnitude over space */
  double net;   /* summed with its sign, and 0 if the samples cannot tell */
} SourceCharge;

/* Below this share, the Gauss rule on the species' velocity grids may be to blame. */
static const double MOST_SOURCE_CHARGE = 0.01;

SourceCharge supply_source_charge(const Problem *problem);
