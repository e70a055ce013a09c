# SPDX-License-Identifier: GPL-3.0-or-later
"""A DAB transmitter, the paths from it and a dongle: samples whose truth is known."""

from .scene import DEMO_SCENE, Echo, PathEcho, Scene, StaticPath, Tii
from .simulator import simulate
from .source import scene_source

__all__ = [
    "DEMO_SCENE",
    "Echo",
    "PathEcho",
    "Scene",
    "StaticPath",
    "Tii",
    "scene_source",
    "simulate",
]
