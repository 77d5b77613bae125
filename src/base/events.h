/* The phases of a run, timed for summary.json and reported to PETSc for -log_view. */
#pragma once

typedef enum {
  EVENT_START,    /* sampling the initial state */
  EVENT_FULL,     /* a stage of the full grid */
  EVENT_STENCIL,  /* the train's D and S, with their halos */
  EVENT_CROSS,    /* cross sampling of |T| */
  EVENT_PROJECT,  /* the projected sum, or forming and orthogonalising the sum */
  EVENT_TRUNCATE, /* the SVD sweep */
  EVENT_MOMENTS,  /* the train's current and outflow */
  EVENT_MAXWELL,
  EVENT_DIAGNOSE,
  EVENT_COMPARE, /* -solver both: the distance and the TT-SVD */
  EVENT_HISTORY,
  EVENT_SNAPSHOT,
  EVENT_CHECKPOINT,
  EVENT_COLLIDE,
  EVENT_COUNT
} Event;

/* Call after PETSc has started. Until then events are timed, but PETSc does not hear of them. */
void events_register(void);

void event_begin(Event event);
void event_end(Event event);

const char *event_name(Event event);
/* The time that this process has spent in the phase so far. */
double event_seconds(Event event);
