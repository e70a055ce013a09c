# SPDX-License-Identifier: GPL-3.0-or-later
"""Places on the WGS84 ellipsoid, and what one transmitter and one receiver measure of them."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Vectors: TypeAlias = NDArray[np.float64]  # [..., 3]

EARTH_RADIUS_M = 6.371e6


@dataclass(frozen=True)
class Site:
    """An antenna. `altitude_m` is above the ellipsoid; above sea level is near enough."""

    latitude_deg: float
    longitude_deg: float
    altitude_m: float = 0.0
    name: str = ""
    tii: tuple[int, int] | None = None  # A transmitter's (main id, sub id).

    @property
    def place(self) -> tuple[float, float, float]:
        return self.latitude_deg, self.longitude_deg, self.altitude_m


def to_ecef_m(latitude_deg: ArrayLike, longitude_deg: ArrayLike, altitude_m: ArrayLike) -> Vectors:
    """Earth-centred, Earth-fixed coordinates, in which all straight lines are straight."""
    import pymap3d

    return np.stack(pymap3d.geodetic2ecef(latitude_deg, longitude_deg, altitude_m), axis=-1)


def rotate_to_ecef(local: Vectors, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Vectors:
    """Turn directions or velocities that are east, north and up at a place."""
    import pymap3d

    return np.stack(pymap3d.enu2uvw(*local.T, latitude_deg, longitude_deg), axis=-1)


@dataclass(frozen=True)
class LocalFrame:
    """Metres east, north and up from one place, along straight axes."""

    origin: Site

    @cached_property
    def _origin_m(self) -> Vectors:
        return to_ecef_m(*self.origin.place)

    @cached_property
    def _axes(self) -> Vectors:
        return rotate_to_ecef(np.eye(3), *self.origin.place[:2])

    def from_ecef_m(self, position_m: Vectors) -> Vectors:
        return (position_m - self._origin_m) @ self._axes.T

    def local_m(self, places: ArrayLike) -> Vectors:
        """Of places that are [..., (latitude, longitude, altitude)]."""
        return self.from_ecef_m(to_ecef_m(*np.moveaxis(np.asarray(places, float), -1, 0)))

    def states_of(self, places: ArrayLike, velocities_mps: ArrayLike) -> Vectors:
        """[aircraft, 6]. Each velocity is given as east, north and up at its own place."""
        latitude_deg, longitude_deg, _ = np.transpose(places)
        ecef_mps = rotate_to_ecef(np.array(velocities_mps, float), latitude_deg, longitude_deg)
        return np.hstack([self.local_m(places), ecef_mps @ self._axes.T])

    def places_of(self, states: Vectors) -> Vectors:
        """The reverse of `states_of`: rows of a place and a velocity."""
        import pymap3d

        latitude_deg, longitude_deg, altitude_m = pymap3d.ecef2geodetic(
            *(self._origin_m + states[:, :3] @ self._axes).T
        )
        velocity_mps = pymap3d.uvw2enu(
            *(states[:, 3:] @ self._axes).T, latitude_deg, longitude_deg
        )
        return np.column_stack([latitude_deg, longitude_deg, altitude_m, *velocity_mps])


@dataclass(frozen=True)
class Geometry:
    """A bistatic pair. Positions and velocities are Earth-centred unless called local.

    range = |target - transmitter| + |target - receiver| - |transmitter - receiver|
    """

    receiver: Site
    transmitter: Site

    @cached_property
    def _ends_m(self) -> Vectors:
        return np.array([to_ecef_m(*site.place) for site in (self.receiver, self.transmitter)])

    @cached_property
    def _frame(self) -> LocalFrame:
        return LocalFrame(self.receiver)

    @cached_property
    def baseline_m(self) -> float:
        return float(np.linalg.norm(self._ends_m[1] - self._ends_m[0]))

    @cached_property
    def transmitter_bearing_deg(self) -> float:
        """From the receiver, clockwise from true north."""
        return float(np.degrees(np.arctan2(*self.east_north_m(self.transmitter))) % 360)

    def range_m(self, position_m: Vectors) -> NDArray[np.float64]:
        legs_m = position_m[..., None, :] - self._ends_m
        return np.linalg.norm(legs_m, axis=-1).sum(axis=-1) - self.baseline_m

    def gradient(self, position_m: Vectors) -> Vectors:
        """Metres of range for each metre that the target moves; times its velocity, range rate."""
        legs_m = position_m[..., None, :] - self._ends_m
        return (legs_m / np.linalg.norm(legs_m, axis=-1, keepdims=True).clip(1e-3)).sum(axis=-2)

    def local_m(self, position_m: Vectors) -> Vectors:
        """East, north and up from the receiver."""
        return self._frame.from_ecef_m(position_m)

    def east_north_m(self, site: Site) -> tuple[float, float]:
        east_m, north_m, _ = self.local_m(to_ecef_m(*site.place))
        return float(east_m), float(north_m)

    def fix_m(self, range_m: float, bearing_deg: float, height_m: float = 0.0) -> Vectors:
        """(east, north) of a target at this range and bearing, `height_m` above the receiver's
        horizontal plane. Empty if the range is too short for that height. Over the baseline two
        places can fit, and this is the farther.
        """
        if range_m <= 0:
            return np.empty(0)
        # With the path's length L, |x - t| = L - |x| gives |x| = p + q d at the distance d.
        mast_m, path_m = self.local_m(self._ends_m[1]), range_m + self.baseline_m
        way = np.array([np.sin(np.radians(bearing_deg)), np.cos(np.radians(bearing_deg))])
        p_m = (path_m**2 - mast_m @ mast_m + 2 * height_m * mast_m[2]) / (2 * path_m)
        q = way @ mast_m[:2] / path_m
        left_m2 = p_m**2 - (1 - q**2) * height_m**2
        distance_m = (p_m * q + np.sqrt(max(left_m2, 0))) / (1 - q**2)
        return way * distance_m if left_m2 >= 0 and distance_m >= 0 else np.empty(0)

    def ellipse_m(self, range_m: float, height_m: float = 0.0, points: int = 72) -> Vectors:
        """Where a target at this range can be, `height_m` above the receiver's horizontal plane.

        Returns `points` rows of (east, north) round the ellipse, or none if the range is too
        short for that height.
        """
        # A spheroid about its centre: x' M x = b^2, with M = I - f f' / a^2 and the foci at +-f.
        focus_m = self.local_m(self._ends_m[1]) / 2
        a_m = (range_m + self.baseline_m) / 2
        if range_m <= 0:
            return np.empty((0, 2))
        form = np.eye(3) - np.outer(focus_m, focus_m) / a_m**2
        up_m = height_m - focus_m[2]
        centre_m = -np.linalg.solve(form[:2, :2], form[:2, 2]) * up_m
        left_m2 = a_m**2 - focus_m @ focus_m - up_m * (form[2, 2] * up_m + form[2, :2] @ centre_m)
        if left_m2 <= 0:
            return np.empty((0, 2))
        scales, directions = np.linalg.eigh(form[:2, :2])
        angles = np.linspace(0, 2 * np.pi, points, endpoint=False)
        circle = np.column_stack([np.cos(angles), np.sin(angles)])
        return focus_m[:2] + centre_m + (circle * np.sqrt(left_m2 / scales)) @ directions.T
