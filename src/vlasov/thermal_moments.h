/* The pressure tensor and the heat flux of a species. With n for its density and V = flow / n,
 *
 *     P_ab = m * the integral of (v - V)_a (v - V)_b f dv
 *     q_a  = m/2 * the integral of (v - V)_a |v - V|^2 f dv
 *
 * They are what is left of the fluxes of momentum and of kinetic energy, once the bulk motion is taken out.
 * That defines them for a relativistic species too, where U = momentum / n, and K = m c^2 (gamma - 1):
 *
 *     P_ab = m * the symmetric part of the integral of (u - U)_a (v - V)_b f du
 *     q_a  = the integral of (v - V)_a K f du, less the sum over b of P_ab V_b
 *
 * A drifting Maxwell-Juettner distribution then has the isotropic pressure of its rest frame, and no q. */
#pragma once

#include "vlasov/distribution.h"

/* By component, at this process's points; NULL where an axis is missing. P_ba is the array of P_ab. */
typedef struct {
  double *pressure[3][3], *heat_flux[3];
} ThermalMoments;

/* In scratch. They are finite in a vacuum too. Collective. */
ThermalMoments thermal_moments(Distribution *f);
