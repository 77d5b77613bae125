#include "plasma/background.h"

#include <math.h>

/* A start that is neutral but for this part of its species' charges has no room for Boltzmann electrons. */
static const double LEAST_CHARGE = 1e-3;

StartCharge background_species_charge(const Plasma *plasma) {
  StartCharge mean = {0};
  for (int s = 0; s < plasma->problem->species_count; s++) {
    const double charge =
        plasma->problem->species[s].charge * plasma->ledger[s].start_particles / mesh_volume(plasma->space);
    mean.net += charge;
    mean.gross += fabs(charge);
  }
  return mean;
}

static Status settle_electrons(Plasma *plasma) {
  plasma->field_model.electrons.density = -plasma->background;
  if (-plasma->background > LEAST_CHARGE * background_species_charge(plasma).gross) return STATUS_OK;
  return status_error(STATUS_REFUSED,
                      "-boltzmann_temperature: the electrons' density is the start's mean charge density, "
                      "and that is %.3g: start with positive ions, and leave the electrons out of -species",
                      -plasma->background * plasma->problem->permittivity + 0.0);
}

Status background_settle(Plasma *plasma) {
  const Problem *problem = plasma->problem;
  const Mesh *space = plasma->space;
  if (problem->boltzmann_temperature > 0) return settle_electrons(plasma);
  if (problem->background == BACKGROUND_NONE) plasma->background = 0;
  if (!plasma->background_shape) return STATUS_OK;
  TRY(mesh_sample(space, &problem->background_charge, 0, plasma->background_shape));
  for (int i = 0; i < space->points; i++) plasma->background_shape[i] /= problem->permittivity;
  plasma->background = scalar_integral(space, plasma->background_shape) / mesh_volume(space);
  return STATUS_OK;
}
