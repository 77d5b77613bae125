"""How the solver splits its arrays over any number of processes, and what the faces between the parts send.

This follows src/vlasov/block_plan.c, and has the same constants.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

SPACE_FACE_WORK, VELOCITY_FACE_WORK, RUN_WORK, ROW_WORK, SHARING_WORK = 2, 4, 20, 16, 5000
BYTES = 8


def space_sides(cells: tuple[int, ...], parts: int) -> dict[int, float]:
    """The sides of a block that is as near to a cube as the axes allow, for the axes that are cut."""
    rest, sides = float(math.ceil(math.prod(cells) / parts)), {}
    for done, axis in enumerate(sorted(range(len(cells)), key=lambda axis: cells[axis])):
        side = min(cells[axis], rest ** (1 / (len(cells) - done)))
        if parts > 1 and side < cells[axis]:
            sides[axis] = side
        rest /= side
    return sides


@dataclass(frozen=True)
class Piece:
    """One core of a train. It is split by whole cells."""

    cells: int
    values_per_cell: float
    nodes: int = 1  # along one axis of a cell
    space: tuple[int, ...] = ()  # the cells of each axis, for the core of space
    by_points: bool = False  # whether it is split by points once there are more processes than cells

    def values(self, processes: int) -> float:
        parts = self.nodes if self.by_points and processes > self.cells else 1
        return math.ceil(self.cells * parts / processes) * self.values_per_cell / parts

    def faces(self, processes: int) -> dict[str, float]:
        """What the fullest process sends in a stage. The two faces along velocity never change, and are left out."""
        sides = space_sides(self.space, processes).values()
        values = self.values(processes) / self.nodes * sum(2 / side for side in sides)
        return {"messages": 2 * len(sides), "message_bytes": BYTES * values}

    def describe(self, processes: int) -> str:
        busy = min(processes, self.cells * (self.nodes if self.by_points else 1))
        return f"a core in {busy} parts"


@dataclass(frozen=True)
class Cut:
    space: int
    velocity: tuple[int, ...]


@dataclass(frozen=True)
class Grid:
    """A full grid. It is split into blocks over space and velocity."""

    space: tuple[int, ...]
    velocity: tuple[int, ...]
    normals: tuple[int, ...]  # for each axis of space, the velocity axis along it
    nodes: int

    def velocity_sides(self, cut: Cut) -> list[int]:
        return [math.ceil(cells / parts) for cells, parts in zip(self.velocity, cut.velocity)]

    def block_values(self, cut: Cut, padding: int = 0) -> float:
        cells = math.ceil(math.prod(self.space) / cut.space) * (math.prod(self.velocity_sides(cut)) + padding)
        return float(cells * self.nodes ** (len(self.space) + len(self.velocity)))

    def velocity_faces(self, cut: Cut) -> list[float]:
        return [min(parts - 1, 2) / side for parts, side in zip(cut.velocity, self.velocity_sides(cut))]

    def work(self, cut: Cut) -> float:
        space_faces = sum(2 / side for side in space_sides(self.space, cut.space).values())
        faces = SPACE_FACE_WORK * space_faces
        for axis, share in enumerate(self.velocity_faces(cut)):
            faces += share * (VELOCITY_FACE_WORK + RUN_WORK / math.prod(self.velocity_sides(cut)[axis + 1 :]))
        return self.block_values(cut, ROW_WORK) * (1 + faces / self.nodes)

    def velocity_cuts(self, axes: int, room: int) -> Iterator[tuple[int, ...]]:
        """All ways to cut the first axes into at most `room` parts, with the fewest parts for each length."""
        if axes == 0:
            yield ()
            return
        cells = self.velocity[axes - 1]
        for parts in sorted({math.ceil(cells / math.ceil(cells / parts)) for parts in range(1, min(cells, room) + 1)}):
            yield from ((*earlier, parts) for earlier in self.velocity_cuts(axes - 1, room // parts))

    def cut(self, processes: int) -> Cut:
        whole = Cut(processes, (1,) * len(self.velocity))
        others = self.velocity_cuts(len(self.velocity), processes)
        best = min(
            (Cut(min(processes // math.prod(each), math.prod(self.space)), each) for each in others), key=self.work
        )
        sharing = SHARING_WORK if processes <= math.prod(self.space) else 0
        return best if self.work(best) + sharing < self.work(whole) else whole

    def values(self, processes: int) -> float:
        """Those of the fullest block, with the work on its faces counted in values."""
        return self.work(self.cut(processes))

    def faces(self, processes: int) -> dict[str, float]:
        """What the fullest process sends in a stage. A block whose velocities have one sign sends one way in space."""
        cut = self.cut(processes)
        sides = space_sides(self.space, cut.space)
        ways = {axis: 1 + cut.velocity[self.normals[axis]] % 2 for axis in sides}
        faces = sum(self.velocity_faces(cut)) + sum(ways[axis] / side for axis, side in sides.items())
        # The processes that share cells of space get E and B in every stage, and sum the current in every other.
        shared, axes = math.prod(cut.velocity) > 1, len(self.velocity)
        points = math.ceil(math.prod(self.space) / cut.space) * self.nodes ** len(self.space)
        return {
            "collectives": 1.5 * shared,
            "collective_bytes": BYTES * shared * points * (1.5 * axes + math.comb(axes, 2)),
            "messages": sum(ways.values()) + sum(min(parts - 1, 2) for parts in cut.velocity),
            "message_bytes": BYTES * self.block_values(cut) * faces / self.nodes,
        }

    def describe(self, processes: int) -> str:
        cut = self.cut(processes)
        parts = min(cut.space, math.prod(self.space))
        return f"a full grid in {parts} parts of space times {' x '.join(map(str, cut.velocity))} of velocity"
