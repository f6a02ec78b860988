"""Where to draw each node."""

from dataclasses import dataclass

import numpy as np

from gpu_brkga.model.instance import Instance
from gpu_brkga.model.travel import Floats

_MOST_LANDMARKS = 200


@dataclass(frozen=True)
class Layout:
    points: Floats  # across, up
    aspect: float = 1.0  # how much longer a unit up is than a unit across
    axes: tuple[str, str] = ("x", "y")
    caption: str = ""


def layout_of(instance: Instance) -> Layout:
    if instance.coordinates is None:
        return Layout(
            _from_times(instance),
            axes=("", ""),
            caption="Laid out from travel times: this is not a map",
        )
    if not instance.geographic:
        return Layout(instance.coordinates)
    latitude, longitude = instance.coordinates.T
    # Measured from the depot, so that a route across the 180th meridian stays in one piece.
    longitude = longitude[0] + (longitude - longitude[0] + 180) % 360 - 180
    aspect = 1 / max(np.cos(np.radians(latitude.mean())), 0.05)
    return Layout(np.column_stack([longitude, latitude]), aspect, ("longitude", "latitude"))


def _from_times(instance: Instance) -> Floats:
    """Classical multidimensional scaling on landmarks (de Silva and Tenenbaum, 2004)."""
    nodes = np.arange(instance.customers + 1)
    landmarks = nodes[:: -(-len(nodes) // _MOST_LANDMARKS)]
    times = np.full((len(landmarks), len(nodes)), np.inf)
    for vehicle in (instance.truck, instance.drone or instance.truck):
        either_way = np.minimum(
            vehicle.between(landmarks[:, None], nodes), vehicle.between(nodes, landmarks[:, None])
        )
        times = np.where(np.isinf(times), either_way, times)
    squares = np.minimum(times, times[np.isfinite(times)].max()) ** 2
    inner = squares[:, landmarks]
    values, vectors = np.linalg.eigh(
        -(inner - inner.mean(axis=0) - inner.mean(axis=1)[:, None] + inner.mean()) / 2
    )
    points = np.zeros((len(nodes), 2))
    for axis, (value, vector) in enumerate(zip(values[::-1][:2], vectors.T[::-1], strict=False)):
        if value > 1e-9 * values[-1]:
            points[:, axis] = (
                vector @ (inner.mean(axis=1)[:, None] - squares) / (2 * np.sqrt(value))
            )
    return points
