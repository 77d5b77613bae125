/* Light that enters through an open end. Such an end sets the wave that travels inwards, which is otherwise
 * zero. So that wave adds a known term to dE/dt and dB/dt, in the cells at the end. Nothing here is
 * collective. */
#pragma once

#include "fields/field_model.h"

/* One polarisation at one end: the tangential component of its E. */
typedef struct {
  int axis;
  Side side;
  int component;
} Entrance;

/* The E of the wave that these fields have travelling inwards, at every point. In scratch. */
double *incoming_wave(const FieldModel *model, Entrance entrance, Fields fields);

/* Adds the term of a wave, of which only the trace on the end counts. */
void incoming_add(const FieldModel *model, Entrance entrance, const double *wave, Fields rate);
