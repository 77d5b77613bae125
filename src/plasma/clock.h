/* Time and the count of steps. A run is one leg, from 0 to t_end; the reversal test adds a second, on to
 * 2 t_end, with a mirroring before it and one after. Counts are doubles, as the archive holds them. */
#pragma once

#include "plasma/problem.h"

typedef struct {
  const Problem *problem;
  double step, time;
  double dt;         /* of the last step */
  double mirrorings; /* 0, 1 or 2 */
  struct {
    double time, step; /* where they began */
    double count;
  } equal; /* with -dt: the equal steps into which the rest of the leg was cut */
} Clock;

/* A step's length, and the time at which it arrives: their sum, but for round-off. */
typedef struct {
  double h, to;
} Tick;

Clock clock_start(const Problem *problem);
Status clock_save(Clock *clock, Archive *archive);
/* Cuts the steps anew if -t_end or -dt is not what it was. */
Status clock_load(Clock *clock, Archive *archive);

double clock_end(const Clock *clock);
double clock_leg_end(const Clock *clock);
bool clock_landed(const Clock *clock);
bool clock_finished(const Clock *clock);

/* True at four steps in each doubling of their number. */
bool clock_marks_growth(const Clock *clock);
/* How many multiples of `every` a time has reached, to round-off. */
double clock_multiples(double time, double every);

/* With -dt the next of the equal steps; otherwise one of at most `longest`, so that the leg ends exactly. */
Tick clock_next(const Clock *clock, double longest);
/* The same in the mean, wherever the clock stands. */
double clock_usual_step(const Problem *problem, double longest);
void clock_advance(Clock *clock, Tick tick);
void clock_count_mirroring(Clock *clock);
