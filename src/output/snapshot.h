/* Snapshots: fields and moments as openPMD meshes, and beside them each distribution as it is held. */
#pragma once

#include "output/folder.h"
#include "simulation/simulation.h"

#define SNAPSHOT_FORMAT "ttdg snapshot"
enum { SNAPSHOT_VERSION = 1 };

typedef enum { MESHES_ALONE, WITH_DISTRIBUTIONS } SnapshotKind;

/* Writes one solution's, unless the folder already has as much of the present step. Collective. */
Status snapshot_write(const Folder *folder, const Problem *problem, Simulation *simulation, int solution,
                      SnapshotKind kind);
