"""The scheme of docs/physics.md in plain numpy. It shares no code with ttdg.

    python tests/reference/solver.py DECK [options] > history.csv

writes the history of a deck in this folder. Options after the deck replace the deck's. Every function is
held by its values at the Gauss nodes, and every derivative is a dense matrix, so it is short and slow.
"""

import shlex
import sys
from pathlib import Path

import numpy as np
from numpy.polynomial import legendre

Options = dict[str, str]
State = dict[str, np.ndarray]  # f of each species, by its name, and Ex to Bz
CYCLES = [("x", "y", "z"), ("y", "z", "x"), ("z", "x", "y")]


def read_options(deck: Path, more: list[str]) -> Options:
    words = shlex.split(deck.read_text(), comments=True) + more
    return {name[1:]: value for name, value in zip(words[::2], words[1::2], strict=True)}


def evaluate(formula: str, options: Options, **coordinates: np.ndarray) -> np.ndarray:
    names = {name: getattr(np, name) for name in ("pi", "exp", "sin", "cos", "sqrt")}
    names |= {name[4:]: float(value) for name, value in options.items() if name.startswith("let_")}
    return np.asarray(eval(formula.replace("^", "**"), names | coordinates), dtype=float)


class Axis:
    """One axis of phase space, which is index `index` of arrays with `rank` indices."""

    def __init__(self, index: int, rank: int, cells: int, ends: np.ndarray, degree: int, periodic: bool):
        self.index, self.length = index, ends[1] - ends[0]
        width = self.length / cells
        nodes, weights = legendre.leggauss(degree + 1)
        shape = [-1 if i == index else 1 for i in range(rank)]
        self.points = (ends[0] + width * (np.arange(cells)[:, None] + (nodes + 1) / 2)).reshape(shape)
        self.weights = np.tile(weights * width / 2, cells).reshape(shape)
        # What one node a cell misses of the mean of the coordinate's square.
        self.unseen_square = width**2 / 12 if degree == 0 else 0.0

        # The polynomials that are 1 at one node and 0 at the others, in a cell from -1 to 1.
        basis = np.linalg.inv(legendre.legvander(nodes, degree))
        low, high = legendre.legval(-1, basis), legendre.legval(1, basis)
        slope = legendre.legval(nodes, legendre.legder(basis))  # [polynomial, node]
        same, lower = np.eye(cells), np.eye(cells, k=-1)
        if periodic:
            lower[0, -1] += 1

        # The weak form of -du/dz: the integral of u times the test function's slope, minus u times the
        # test function at the upper face, plus that at the lower face. Beyond an end, u is zero.
        mass = self.weights.reshape(-1, 1)
        inside = np.kron(same, slope * weights)
        self.below = (inside - np.kron(same, np.outer(high, high)) + np.kron(lower, np.outer(low, high))) / mass
        self.above = (inside + np.kron(same, np.outer(low, low)) - np.kron(lower.T, np.outer(high, low))) / mass

        # The integral from the lower end to each node.
        partial = legendre.legval(nodes, legendre.legint(basis, lbnd=-1)).T
        whole = np.tile(weights, (degree + 1, 1))
        self.antiderivative = (np.kron(same, partial) + np.kron(np.tri(cells, k=-1), whole)) * width / 2

    def apply(self, matrix: np.ndarray, u: np.ndarray) -> np.ndarray:
        return np.moveaxis(np.tensordot(matrix, u, (1, self.index)), 0, self.index)


def integrate(u: np.ndarray, axes: list[Axis]) -> np.ndarray:
    for axis in axes:
        u = (u * axis.weights).sum(axis.index, keepdims=True)
    return u


class Species:
    def __init__(self, name: str, options: Options):
        def option(key: str, default: str = "") -> str:
            return options.get(f"{name}_{key}", options.get(key, default))

        names, degree = options["axes"].split(","), int(option("degree", "1"))
        cells = evaluate(option("cells"), options).astype(int)
        ends = np.array([evaluate(option("lower"), options), evaluate(option("upper"), options)]).T
        self.name, self.charge, self.mass = name, float(option("charge", "1")), float(option("mass", "1"))
        self.axes = {
            a: Axis(i, len(names), cells[i], ends[i], degree, a[0] != "v" and f"ends_{a}" not in options)
            for i, a in enumerate(names)
        }
        self.space = {a: axis for a, axis in self.axes.items() if a[0] != "v"}
        self.velocity = {a[1]: axis for a, axis in self.axes.items() if a[0] == "v"}
        self.v = {a: self.velocity[a].points if a in self.velocity else np.zeros(1) for a in "xyz"}
        self.start = sample(option("f0"), options, self.axes)

    def rate(self, f: np.ndarray, fields: State) -> np.ndarray:
        """df/dt = -v . grad_x f - (q/m) (E + v x B) . grad_v f, with face values from upwind."""
        speed = dict(self.v)
        for a, b, c in CYCLES:
            force = fields["E" + a] + self.v[b] * fields["B" + c] - self.v[c] * fields["B" + b]
            speed["v" + a] = self.charge / self.mass * force
        rate = np.zeros_like(f)
        for a, axis in self.axes.items():
            rate += speed[a] * np.where(speed[a] > 0, axis.apply(axis.below, f), axis.apply(axis.above, f))
        return rate

    def moment(self, f: np.ndarray) -> np.ndarray:
        return integrate(f, list(self.velocity.values()))


def sample(formula: str, options: Options, axes: dict[str, Axis]) -> np.ndarray:
    points = {a: axis.points for a, axis in axes.items()}
    return evaluate(formula, options, **points) + 0 * sum(points.values())


class Plasma:
    def __init__(self, options: Options):
        self.species = [Species(name, options) for name in options.get("species", "").split(",")]
        self.space, self.c = self.species[0].space, float(options.get("light_speed", "1"))
        self.poisson = options.get("fields") == "poisson"
        self.start = {s.name: s.start for s in self.species}
        for field in ("Ex", "Ey", "Ez", "Bx", "By", "Bz"):
            self.start[field] = sample(options.get(field + "0", "0"), options, self.space)

    def curl(self, state: State, field: str, side: str) -> dict[str, np.ndarray]:
        def derivative(a: str, u: np.ndarray) -> np.ndarray:
            return -self.space[a].apply(getattr(self.space[a], side), u) if a in self.space else 0 * u

        return {a: derivative(b, state[field + c]) - derivative(c, state[field + b]) for a, b, c in CYCLES}

    def rate_of_f(self, state: State) -> State:
        return {s.name: s.rate(state[s.name], self.with_poisson(state)) for s in self.species}

    def rate_of_b(self, state: State) -> State:
        """dB/dt = -curl E, with face values from the cell above."""
        return {"B" + a: -curl for a, curl in self.curl(state, "E", "above").items()}

    def rate_of_e(self, state: State) -> State:
        """dE/dt = c^2 curl B - J, with face values from the cell below."""
        return {
            "E" + a: self.c**2 * curl - sum(s.charge * s.moment(s.v[a] * state[s.name]) for s in self.species)
            for a, curl in self.curl(state, "B", "below").items()
        }

    def with_poisson(self, state: State) -> State:
        """Under Poisson's equation, in one dimension: dE/dx is the charge, and the mean of E is zero."""
        if not self.poisson:
            return state
        ((a, axis),) = self.space.items()
        charge = sum(s.charge * s.moment(state[s.name]) for s in self.species)
        background = sum(s.charge * integrate(s.moment(s.start), [axis]) for s in self.species) / axis.length
        e = axis.apply(axis.antiderivative, charge - background)
        return state | {"E" + a: e - integrate(e, [axis]) / axis.length}

    def history(self, state: State) -> dict[str, float]:
        def total(u: np.ndarray) -> float:
            return integrate(u, list(self.space.values())).item()

        state, row = self.with_poisson(state), {}
        for s in self.species:
            f, suffix = state[s.name], s.name and "_" + s.name
            v_squared = sum(axis.points**2 + axis.unseen_square for axis in s.velocity.values())
            row["particles" + suffix] = total(s.moment(f))
            row["energy_kinetic" + suffix] = total(s.moment(s.mass / 2 * v_squared * f))
            row["f_l2" + suffix] = total(s.moment(f**2)) ** 0.5
        for a in "xyz":
            row["energy_E" + a] = total(state["E" + a] ** 2) / 2
            row["energy_B" + a] = total((self.c * state["B" + a]) ** 2) / 2
        volume = np.prod([axis.length for axis in self.space.values()])
        for a, axis in self.space.items():
            wave = np.exp(-2j * np.pi * axis.points / axis.length)
            row[f"E{a}_mode1"] = abs(total(state["E" + a] * wave)) / volume
        return row


def advanced(state: State, h: float, rate: State) -> State:
    return state | {name: state[name] + h * rate[name] for name in rate}


def blend(weight: float, one: State, other: State) -> State:
    return {name: weight * one[name] + (1 - weight) * other[name] for name in one}


def scheme1(plasma: Plasma, state: State, h: float) -> State:
    """Scheme-1 of Cheng, Christlieb and Zhong: the midpoint rule for f, and a leapfrog for the fields."""
    half = advanced(state, h / 2, plasma.rate_of_f(state) | plasma.rate_of_b(state))
    e_rate = plasma.rate_of_e(half)
    middle, end = advanced(half, h / 2, e_rate), advanced(half, h, e_rate)
    end = advanced(end, h / 2, plasma.rate_of_b(end))
    return end | {name: state[name] + h * rate for name, rate in plasma.rate_of_f(middle).items()}


def rk3(plasma: Plasma, state: State, h: float) -> State:
    """The third-order Runge-Kutta method of Shu and Osher."""

    def euler(u: State) -> State:
        return advanced(u, h, plasma.rate_of_f(u) | plasma.rate_of_e(u) | plasma.rate_of_b(u))

    return blend(1 / 3, state, euler(blend(3 / 4, state, euler(euler(state)))))


def solve(options: Options) -> list[dict[str, float]]:
    """The rows of the history. The step must divide -history_every."""
    plasma, step = Plasma(options), {"scheme1": scheme1, "rk3": rk3}[options.get("integrator", "scheme1")]
    h, every = float(options["dt"]), float(options["history_every"])
    state = plasma.start
    rows = [{"time": 0.0} | plasma.history(state)]
    for row in range(1, round(float(options["t_end"]) / every) + 1):
        for _ in range(round(every / h)):
            state = step(plasma, state, h)
        rows.append({"time": row * every} | plasma.history(state))
    return rows


if __name__ == "__main__":
    history = solve(read_options(Path(sys.argv[1]), sys.argv[2:]))
    print(",".join(history[0]))
    for values in history:
        print(",".join(f"{value:.15g}" for value in values.values()))
