"""`bending.bend`, one ray at a time, so that all its bends stay in the nearest cache.

A ray is a table with a row for each vertex: its position, then what belongs to the segment that starts there.
"""

import numpy as np

from noiselens.base.numerics.arrays import Floats, Integers, Mask
from noiselens.tomography.method.bending import CONVERGED, MOST_BENDS, stations
from noiselens.tomography.method.grid import NodeGrid
from noiselens.tomography.method.ground import Medium
from noiselens.tomography.method.kernels import compiled, inlined

Z, Y, X, GRADIENT, SLOWNESS, VELOCITY, LENGTH, COLUMNS = 0, 1, 2, 3, 6, 7, 8, 9
PIVOT, TENSION, SYSTEM = 3, 6, 7  # The columns of a step's equations, after the force.
MOST_BINS = 4096

# A field's values; (axis, node) its position and one over the step to the next; (axis, bin) the cell in which
# each even bin starts; and (axis) its bins a metre and its last bin.
Lattice = tuple[Floats, Floats, Integers, Floats]


def bend(rays: Floats, medium: Medium) -> tuple[Floats, Floats]:
    ground, rays = medium.ground, np.array(rays, float, order="C")
    vertices, time_s = rays.shape[1], np.empty(rays.shape[2])
    _bend(
        rays,
        time_s,
        np.ascontiguousarray(ground.in_water(rays[:, [0, -1]])),
        _lattice(medium.grid, medium.velocity_m_s),
        _lattice(NodeGrid(np.zeros(1), ground.y_m, ground.x_m), ground.depth_m),
        float(ground.water.velocity_m_s) if ground.water else 0.0,
        float(ground.depth_m.max()),
        np.r_[0, stations(vertices - 3)[:, 0], 1],
        np.zeros((2, vertices, COLUMNS)),
        np.zeros((vertices, SYSTEM)),
        MOST_BENDS,
        CONVERGED,
    )
    return rays, time_s


def _lattice(grid: NodeGrid, field: Floats) -> Lattice:
    nodes, cells = np.zeros((3, max(grid.shape) + 1, 2)), np.zeros((3, MOST_BINS + 1), np.uint32)
    limits = np.zeros((3, 2))
    for n, axis in enumerate(grid.axes):
        if axis.size > 1:
            steps, extent = np.diff(axis), axis[-1] - axis[0]
            bins = min(int(16 * extent / steps.min()), MOST_BINS)
            nodes[n, : axis.size, 0], nodes[n, : steps.size, 1] = axis, 1 / steps
            starts = axis[0] + extent / bins * (np.arange(bins + 1) - 1e-6)
            cells[n, : bins + 1] = np.searchsorted(axis[1:-1], starts, side="right")
            limits[n] = bins / extent, bins
    return np.array(field, float, order="C").reshape(grid.shape), nodes, cells, limits


@inlined
def _locate(lattice: Lattice, axis: int, count: int, position: float) -> tuple[np.uint64, float, float]:
    """The cell, the fraction of it, and the fraction's derivative."""
    _, nodes, cells, limits = lattice
    place = (position - nodes[axis, 0, 0]) * limits[axis, 0]
    place = place if place > 0 else 0.0  # Also if it is not a number.
    cell = np.int64(cells[axis, np.uint32(place if place < limits[axis, 1] else limits[axis, 1])])
    while position >= nodes[axis, cell + 1, 0] and cell < count - 2:
        cell += 1
    slope = nodes[axis, cell, 1]
    fraction = (position - nodes[axis, cell, 0]) * slope
    if fraction < 0 or fraction > 1:
        return np.uint64(cell), 0.0 if fraction < 0 else 1.0, 0.0
    return np.uint64(cell), fraction, slope


@inlined
def _on_level(field: Floats, i: int, j: int, k: int, v: float, w: float) -> tuple[float, float, float]:
    """The value between four nodes of one depth, and its rises over the cell in y and x."""
    east = np.uint64(k + np.uint64(field.shape[2] > 1))
    rise = field[i, j, east] - field[i, j, k]
    value = field[i, j, k] + w * rise
    if field.shape[1] == 1:
        return value, 0.0, rise
    north = np.uint64(j + np.uint64(1))
    far_rise = field[i, north, east] - field[i, north, k]
    across = field[i, north, k] + w * far_rise - value
    return value + v * across, across, rise + v * (far_rise - rise)


@inlined
def _sample(lattice: Lattice, z: float, y: float, x: float) -> tuple[float, float, float, float]:
    """As `NodeGrid.value_and_gradient`."""
    field, none = lattice[0], (np.uint64(0), 0.0, 0.0)
    depths, rows, columns = field.shape
    j, v, dv = _locate(lattice, np.int64(Y), rows, y) if rows > 1 else none
    k, w, dw = _locate(lattice, np.int64(X), columns, x) if columns > 1 else none
    i, u, du = _locate(lattice, np.int64(Z), depths, z) if depths > 1 else none
    value, north, east = _on_level(field, i, j, k, v, w)
    if depths == 1:
        return value, 0.0, north * dv, east * dw
    deep, deep_north, deep_east = _on_level(field, i + np.uint64(1), j, k, v, w)
    north, east = north + u * (deep_north - north), east + u * (deep_east - east)
    return value + u * (deep - value), (deep - value) * du, north * dv, east * dw


@inlined
def _evaluate(ray: Floats, velocity: Lattice, water_m_s: float) -> tuple[float, float]:
    """Fill in the segments, and return the ray's time and length."""
    time_s, total_m, last = 0.0, 0.0, ray.shape[0] - 2
    for s in range(last + 1):
        z, y, x = ray[s, Z], ray[s, Y], ray[s, X]
        far_z, far_y, far_x = ray[s + 1, Z], ray[s + 1, Y], ray[s + 1, X]
        speed, dz, dy, dx = _sample(velocity, (z + far_z) / 2, (y + far_y) / 2, (x + far_x) / 2)
        if s == 0 or s == last:
            speed, dz, dy, dx = water_m_s if water_m_s > 0 else speed, 0.0, 0.0, 0.0
        z, y, x, slowness = far_z - z, far_y - y, far_x - x, 1 / speed
        length_m, scale = np.sqrt(z * z + y * y + x * x), -slowness * slowness
        ray[s, GRADIENT + Z], ray[s, GRADIENT + Y], ray[s, GRADIENT + X] = dz * scale, dy * scale, dx * scale
        ray[s, SLOWNESS], ray[s, VELOCITY], ray[s, LENGTH] = slowness, speed, length_m
        time_s += length_m * slowness
        total_m += length_m
    return time_s, total_m


@inlined
def _segment(
    ray: Floats, s: int, c: int, length_m: float, inverse: float, damping: float
) -> tuple[float, ...]:
    """Along one axis: the segment's tangent, its pull, its push and its stiffness."""
    slowness, gradient = ray[s, SLOWNESS], ray[s, GRADIENT + c]
    tangent = (ray[s + 1, c] - ray[s, c]) * inverse
    stiffness = (gradient * gradient * ray[s, VELOCITY] + damping * slowness) * length_m + slowness * inverse
    return tangent, slowness * tangent, gradient * length_m / 2, stiffness


@inlined
def _assemble(ray: Floats, system: Floats, total_m: float, caution: float, wet: tuple[bool, bool]) -> None:
    """The force on each vertex, and one over the pivots of the three tridiagonal systems."""
    last, damping = ray.shape[0] - 2, caution / (2 * total_m * total_m)
    z = y = x = (0.0, 0.0, 0.0, 0.0)
    pivot_z = pivot_y = pivot_x = link = 0.0
    for s in range(last + 1):
        length_m = ray[s, LENGTH] if ray[s, LENGTH] > 1e-7 * total_m else 1e-7 * total_m
        inverse, a, b, c = 1 / length_m, z, y, x
        z = _segment(ray, s, np.int64(Z), length_m, inverse, damping)
        y = _segment(ray, s, np.int64(Y), length_m, inverse, 0.1 * damping)
        x = _segment(ray, s, np.int64(X), length_m, inverse, 0.1 * damping)
        if s == 0:
            continue
        fz, fy, fx = z[1] - a[1] - z[2] - a[2], y[1] - b[1] - y[2] - b[2], x[1] - c[1] - x[2] - c[2]
        kz, ky, kx = z[3] + a[3], y[3] + b[3], x[3] + c[3]
        if s == 1 or s == last:
            held = 1.0 if (wet[0] if s == 1 else wet[1]) else 1e12
            kz, ky, kx = kz * 1e12, ky * held, kx * held
        else:
            tz, ty, tx = (z[0] + a[0]) / 2, (y[0] + b[0]) / 2, (x[0] + c[0]) / 2
            along = fz * tz + fy * ty + fx * tx
            fz, fy, fx = fz - along * tz, fy - along * ty, fx - along * tx
        pivot_z, pivot_y, pivot_x = (
            1 / (kz - link * pivot_z),
            1 / (ky - link * pivot_y),
            1 / (kx - link * pivot_x),
        )
        tension = ray[s, SLOWNESS] * inverse
        link = tension * tension
        system[s, Z], system[s, Y], system[s, X], system[s, TENSION] = fz, fy, fx, tension
        system[s, PIVOT + Z], system[s, PIVOT + Y], system[s, PIVOT + X] = pivot_z, pivot_y, pivot_x


@inlined
def _solve(system: Floats) -> None:
    """Turn the forces into moves."""
    last = system.shape[0] - 2
    z = y = x = tension = 0.0
    for s in range(1, last + 1):
        z = system[s, Z] = (system[s, Z] + tension * z) * system[s, PIVOT + Z]
        y = system[s, Y] = (system[s, Y] + tension * y) * system[s, PIVOT + Y]
        x = system[s, X] = (system[s, X] + tension * x) * system[s, PIVOT + X]
        tension = system[s, TENSION]
    for back in range(1, last):
        n = np.uint64(last - back)
        z = system[n, Z] = system[n, Z] + system[n, TENSION] * system[n, PIVOT + Z] * z
        y = system[n, Y] = system[n, Y] + system[n, TENSION] * system[n, PIVOT + Y] * y
        x = system[n, X] = system[n, X] + system[n, TENSION] * system[n, PIVOT + X] * x


@inlined
def _move(
    ray: Floats, trial: Floats, system: Floats, wet: tuple[bool, bool], surface: Lattice, share: Floats
) -> None:
    """A point of entry slides on the sea floor, and lifts the ray behind it as it does."""
    last = ray.shape[0] - 2
    first_y = first_x = last_y = last_x = 0.0
    for side in range(2):
        if wet[side]:
            entry, lift = last if side else 1, 0.0
            _, _, dy, dx = _sample(surface, 0.0, ray[entry, Y], ray[entry, X])
            for s in range(1, last + 1):
                lift += (share[s] if side else 1 - share[s]) * system[s, Z]
            system[entry, Y] += dy * lift
            system[entry, X] += dx * lift
            if side:
                last_y, last_x = dy, dx
            else:
                first_y, first_x = dy, dx
    _solve(system)
    first_m = first_y * system[1, Y] + first_x * system[1, X]
    last_m = last_y * system[last, Y] + last_x * system[last, X]
    for s in range(1, last + 1):
        trial[s, Z] = ray[s, Z] + (system[s, Z] + (1 - share[s]) * first_m + share[s] * last_m)
        trial[s, Y], trial[s, X] = ray[s, Y] + system[s, Y], ray[s, X] + system[s, X]


@inlined
def _confine(ray: Floats, wet: tuple[bool, bool], surface: Lattice, lowest_m: float, share: Floats) -> None:
    last, first_proud_m, last_proud_m = ray.shape[0] - 2, 0.0, 0.0
    for side in range(2):
        entry, end = (last, last + 1) if side else (1, 0)
        if not wet[side]:
            ray[entry, Z], ray[entry, Y], ray[entry, X] = ray[end, Z], ray[end, Y], ray[end, X]
        surface_m = _sample(surface, 0.0, ray[entry, Y], ray[entry, X])[0]
        if wet[side]:
            ray[entry, Z] = surface_m
        proud_m = surface_m - ray[entry, Z] if surface_m > ray[entry, Z] else 0.0
        first_proud_m, last_proud_m = (first_proud_m, proud_m) if side else (proud_m, 0.0)
    for s in range(2, last):
        if ray[s, Z] < lowest_m:
            surface_m = _sample(surface, 0.0, ray[s, Y], ray[s, X])[0]
            top_m = surface_m - (1 - share[s]) * first_proud_m - share[s] * last_proud_m
            ray[s, Z] = top_m if top_m > ray[s, Z] else ray[s, Z]


@compiled
def _bend(
    rays: Floats,
    times_s: Floats,
    in_water: Mask,
    velocity: Lattice,
    surface: Lattice,
    water_m_s: float,
    lowest_m: float,
    share: Floats,
    tables: Floats,
    system: Floats,
    most_bends: int,
    converged: float,
) -> None:
    for n in range(times_s.size):
        ray, trial, wet = tables[0], tables[1], (in_water[0, n], in_water[1, n])
        for s in range(share.size):
            for c in range(3):
                ray[s, c] = trial[s, c] = rays[c, s, n]
        time_s, total_m, caution = 0.0, 0.0, 30.0
        for turn in range(most_bends + 1):  # The first only measures the ray as it came.
            if turn:
                _assemble(ray, system, total_m, caution, wet)
                _move(ray, trial, system, wet, surface, share)
                _confine(trial, wet, surface, lowest_m, share)
            trial_s, trial_m = _evaluate(trial, velocity, water_m_s)
            gain = 1 - trial_s / time_s if turn else 1.0
            if gain > 0:
                ray, trial, time_s, total_m = trial, ray, trial_s, trial_m
            if turn:
                caution *= 0.4 if gain > 0 else 8.0
            if not (time_s > 0 and abs(gain) > converged):
                break
        times_s[n] = time_s
        for s in range(share.size):
            for c in range(3):
                rays[c, s, n] = ray[s, c]
