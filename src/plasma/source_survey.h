/* What feeds a run with particles: sources and reservoirs, as far as samples of their formulas tell. The
 * samples are the same on all processes, and nothing here is collective. */
#pragma once

#include "plasma/problem.h"

enum { SOURCE_PROBES = 32 };

/* Nodes at which a formula is large at some time. */
typedef struct {
  double peak; /* the largest magnitude that was found; 0 for none */
  int count;
  double at[2 * SOURCE_PROBES][COORDINATE_COUNT];
} Probes;

typedef struct {
  Probes source, reservoir;
} SpeciesSources;

typedef struct {
  const Problem *problem;
  SpeciesSources species[MAX_SPECIES];
  /* A step this short is safe whatever the sources do to the fields. */
  double safe_step;
} SourceSurvey;

/* Whether a species has a source or a reservoir, and whether any has. */
bool species_gains_particles(const Species *species);
bool problem_gains_particles(const Problem *problem);

/* Refuses a formula that is not finite where it is sampled, and sources that charge a box of mirrors. */
Status source_survey(const Problem *problem, SourceSurvey *survey);

/* Whether all sources and reservoirs are nearly linear in time from `time` to `time + h`, so that one step
 * can follow them.
 */
bool sources_are_smooth(const SourceSurvey *survey, double time, double h);

/* The longest automatic step after one of length `last`, which is 0 at the start. */
double sources_longest_step(const SourceSurvey *survey, double last);

/* The charge that the sources add, over the sum of its magnitudes for all species. */
typedef struct {
  double local; /* summed in magnitude over space */
  double net;   /* summed with its sign, and 0 if the samples cannot tell */
} SourceCharge;

/* Below this share, the Gauss rule on the species' velocity grids may be to blame. */
static const double MOST_SOURCE_CHARGE = 0.01;

SourceCharge source_charge(const Problem *problem);
