/* The prices behind -solver auto and -integrator auto, in nanoseconds of a fast core. Their ratios matter
 * most; `make bench BENCH=default_solver` shows whether those hold on a machine. */
#pragma once

/* How much slower than these prices a machine may be. Whole runs on a virtual core at 2 GHz take three to
 * four times as long. */
#define SLOW_MACHINE 4.0

/* What a train counts as it works (work.h). A least-squares fit to the stages of the decks in inputs/ and
 * tests/accuracy, which it meets within 17%. */
#define PRICE_PRODUCT 140.0
#define PRICE_FLOP 0.020
#define PRICE_SVD 1.6
#define PRICE_STENCIL_TAP 0.5
#define PRICE_SAMPLE 7.0
#define PRICE_COLLECTIVE 2000.0

/* A train's stage, foreseen from its rank: for a core, and for an entry times a column of the sketch. */
#define PRICE_CORE 20e3
#define PRICE_SKETCH_ENTRY 1.0

/* A stage of the full grid (stage_cost.c). A least-squares fit to tools/bench/bench_stage on 170 grids from
 * 1D1V to 3D3V, at all degrees and with all fluxes, from a thousand values to thirty million. It meets 19 of
 * 20 within a fifth.
 */
#define PRICE_STAGE 830.0
#define PRICE_LINE 10.7
#define PRICE_FORCE_AT_A_POINT 24.0
/* For a value and an axis. A stencil takes n products, and shares the work on its faces among its n nodes. A
 * flux with two sides adds more products along velocity, and 1/gamma more again. */
#define PRICE_STENCIL_PRODUCT 0.067
#define PRICE_FACES 0.36
#define PRICE_TWO_SIDES 0.040
#define PRICE_OVER_GAMMA 0.144
/* For a value that has left the core's own cache: in each axis's pass, and for a second sweep. And for one
 * that has left the shared cache too. */
#define PRICE_FAR_PASS 0.11
#define PRICE_SECOND_SWEEP 0.36
#define PRICE_FROM_MEMORY 1.17

/* The rest of a step, and a split step (plasma/step_cost.c). A least-squares fit to whole steps on 30 grids
 * from 1D1V to 3D3V, which it meets within a third but for one in ten. */
#define PRICE_STEP 5400.0
#define PRICE_STEP_AT_A_POINT 40.0
#define PRICE_MOVED_VALUE(nodes) (0.21 + 0.107 * (nodes))
#define PRICE_MOVE_MATRIX(nodes) (0.29 * (nodes) * (nodes))
#define PRICE_SHEARED_ROWS 290.0 /* for the p + 1 rows that are moved together */
#define PRICE_FIELD_DERIVATIVE(points) (320.0 + 2 * (points))
#define PRICE_FORMULA 25.0

/* Collisions, for each point of a velocity line (velocity_line.h): its Maxwellian, preparing Dougherty's
 * operator, and applying it to a tile. On the full grid a tile must be fetched too, and each value is read
 * for the moments. */
#define PRICE_MAXWELLIAN 6.0
#define PRICE_DOUGHERTY_FACTORS(nodes) (PRICE_MAXWELLIAN + 4 + 2 * (nodes) * (nodes))
#define PRICE_DOUGHERTY_TILE(nodes) (6.0 + 2 * (nodes))
#define PRICE_FETCHED_TILE(nodes) (1.5 * PRICE_DOUGHERTY_TILE(nodes))
#define PRICE_COLLIDING_VALUE(velocity_axes) (0.8 + 0.2 * (velocity_axes))
