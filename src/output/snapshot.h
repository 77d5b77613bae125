/* Snapshots: fields and moments as openPMD meshes, and beside them each distribution as it is held. */
#pragma once

#include "output/folder.h"
#include "simulation/simulation.h"

/* Writes one solution's, unless the folder already has that of the present step. Collective. */
Status snapshot_write(const Folder *folder, const Problem *problem, Simulation *simulation, int solution);
