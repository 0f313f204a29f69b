"""`forward.node_shares`, which sums each ray's shares as it goes, and so has nothing to sort."""

import numpy as np
from scipy import sparse

from noiselens.base.numerics.arrays import Floats, Integers
from noiselens.tomography.method.ground import Medium
from noiselens.tomography.method.kernels import compiled


def node_shares(middles: Floats, lengths_m: Floats, medium: Medium) -> sparse.csr_array:
    first, strides, fractions, _ = medium.grid.locate(middles)
    sides = np.array(list(np.ndindex(*(2 if stride else 1 for stride in strides))))
    nodes, room = np.array(medium.velocity_m_s, float).ravel(), first.size * len(sides)
    values, columns, starts = (
        np.empty(room, complex),
        np.empty(room, np.int32),
        np.zeros(first.shape[1] + 1, np.int32),
    )
    _share_out(
        *(np.ascontiguousarray(own.T) for own in (first, np.array(fractions), lengths_m)),
        sides,
        sides @ strides,
        nodes,
        np.empty(len(sides)),
        np.full(nodes.size, -1, np.int32),
        values.view(float).reshape(-1, 2),
        columns,
        starts,
    )
    own = slice(starts[-1])
    return sparse.csr_array(
        (values[own].copy(), columns[own].copy(), starts), shape=(starts.size - 1, nodes.size)
    )


@compiled
def _share_out(
    first: Integers,
    fractions: Floats,
    lengths_m: Floats,
    sides: Integers,
    offsets: Integers,
    nodes: Floats,
    weights: Floats,
    place: Integers,
    values: Floats,
    columns: Integers,
    starts: Integers,
) -> None:
    """`place` is where each node was last entered, which is in this ray's row if not before its start."""
    count = 0
    for ray in range(first.shape[0]):
        for s in range(first.shape[1]):
            speed = 0.0
            for corner in range(offsets.size):
                weight = 1.0
                for axis in range(3):
                    weight *= fractions[ray, s, axis] if sides[corner, axis] else 1 - fractions[ray, s, axis]
                weights[corner] = weight
                speed += weight * nodes[first[ray, s] + offsets[corner]]
            scale = -1 / (speed * speed)
            for corner in range(offsets.size):
                node, length_m = first[ray, s] + offsets[corner], weights[corner] * lengths_m[ray, s]
                if place[node] < starts[ray]:
                    place[node], columns[count], values[count, 0], values[count, 1] = count, node, 0.0, 0.0
                    count += 1
                values[place[node], 0] += length_m * nodes[node] * scale
                values[place[node], 1] += length_m
        starts[ray + 1] = count
