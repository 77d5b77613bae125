/* Maxwell's equations over steps that are too long for the light of the grid. All is collective, and costs in
 * proportion to the cells that light crosses. */
#pragma once

#include "fields/field_model.h"

/* Takes the fields through a time h of either sign, in which the sources go linearly from `first` to
 * `last`. It is exact to some 1e-6 for light that gains less than a radian. An open end needs h > 0. */
void light_advance(const FieldModel *model, double h, const FieldSources *first, const FieldSources *last,
                   Fields fields);

/* The part of the fields that is light with a frequency w above about 1/width. Static fields, those of the
 * current among them, have none. Of slow light it is the share (w^2 width^2 / 3)^3, and from w width = 3 on
 * nearly all. In scratch. */
Fields light_faster_than(const FieldModel *model, double width, Vector current, Fields fields);

/* How often light_advance and then light_faster_than call field_rate, on a grid whose fastest light has this
 * frequency. A width of 0 stands for no filter. Not collective. */
double light_rates_taken(double frequency, double h, double width);
