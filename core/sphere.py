"""Longitudes and latitudes, in degrees, on a sphere of the Earth's mean radius."""

import numpy as np

RADIUS = 6_371_008.8


def to_space(longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    """Points in space, in metres. Chords between them rank as great-circle distances do."""
    east, north = np.radians(longitude), np.radians(latitude)
    across = np.cos(north)
    return RADIUS * np.column_stack([across * np.cos(east), across * np.sin(east), np.sin(north)])


def chord_of(arc: float) -> float:
    return float(2 * RADIUS * np.sin(min(arc / (2 * RADIUS), np.pi / 2)))


def arc_of(chord: float) -> float:
    return float(2 * RADIUS * np.arcsin(min(chord / (2 * RADIUS), 1.0)))


class LocalPlane:
    """The azimuthal equidistant projection about the middle of some points in space."""

    def __init__(self, points: np.ndarray) -> None:
        x, y, z = points.mean(axis=0)
        longitude, latitude = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        # Rows: east, north and up at the middle.
        self._axes = (
            to_space(
                np.array([longitude + 90, longitude, longitude]),
                np.array([0, latitude + 90, latitude]),
            )
            / RADIUS
        )

    def project(self, points: np.ndarray) -> np.ndarray:
        east, north, up = self._axes @ points.T
        angle = np.arctan2(np.hypot(east, north), up)
        return np.column_stack([east, north]) / np.sinc(angle / np.pi)[:, None]

    def to_degrees(self, plane: np.ndarray) -> np.ndarray:
        angle = np.hypot(*plane.T) / RADIUS
        flat = plane * np.sinc(angle / np.pi)[:, None]
        x, y, z = (np.column_stack([flat, RADIUS * np.cos(angle)]) @ self._axes).T
        return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))
