# SPDX-License-Identifier: GPL-3.0-or-later
"""The folder of one run, format version 1."""

import contextlib
import copy
import fcntl
import gc
import io
import json
import os
import re
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.atomic import append_whole, atomic_write
from ..base.errors import RadarError
from ..displays.paths import Paths
from ..displays.plan import plan_picture
from ..displays.stack import MapStack
from ..displays.theme import write_png
from ..model.radar_map import RadarMap
from ..model.situation import Situation
from .aircraft import AIRCRAFT, aircraft_table
from .geojson import geojson
from .summary import title_of
from .tables import DETECTIONS, POSITIONS, TABLES, TRACKS, header, lines

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUMMARY, STACK, MAPS = "summary.json", "stack.png", "maps"
COMPARISON, GEOMETRY = "comparison.png", "geometry.png"
PLAN, GEOJSON = "plan.png", "positions.geojson"
FILES = (STACK, PLAN, GEOJSON, COMPARISON, GEOMETRY, *TABLES, AIRCRAFT, SUMMARY)


def read_summary(folder: Path) -> dict[str, Any]:
    """The summary of the run in a folder; empty if there is none of ours."""
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
    except (OSError, ValueError):
        return {}
    return summary if isinstance(summary, dict) and "format_version" in summary else {}


def in_use(folder: Path) -> bool:
    """Whether a run is writing to it."""
    fd = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        fcntl.flock(fd, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    finally:
        os.close(fd)
    return False


class RunFolder:
    """Writes a run's files. Entering claims the folder; an earlier run in it is removed only
    once there is something to write, so that bad input loses nothing.

    One thread may add maps and rows while another writes the summary and the picture. If
    `numbered`, the run is of several captures, and each row says of which. `bearings` adds a
    column for those.
    """

    def __init__(
        self,
        path: Path,
        overwrite: bool = False,
        save_maps: bool = False,
        numbered: bool = False,
        bearings: bool = False,
    ) -> None:
        self.path = path
        self._overwrite = overwrite
        self._save_maps = save_maps
        self.stack, self.paths = MapStack(), Paths()
        self._numbered, self._bearings = numbered, bearings
        self._begun = False
        self._saved_maps = 0
        self._mutex = threading.Lock()

    def __enter__(self) -> "RunFolder":
        with contextlib.ExitStack() as undo, self._writing():
            undo.enter_context(self.claimed())
            if not self._overwrite and self._holds_results():
                raise RadarError(
                    f"{self.path} holds an earlier run: choose another --out, or add --overwrite"
                )
            tempfile.TemporaryFile(dir=self.path).close()
            self._release = undo.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._release.close()

    @contextlib.contextmanager
    def claimed(self) -> Iterator[None]:
        """Makes the folder, and keeps other runs out of it."""
        with contextlib.ExitStack() as undo:
            with self._writing():
                if self.path.exists() and not self.path.is_dir():
                    raise RadarError(f"cannot write to {self.path}: it is a file, not a folder")
                created = not self.path.exists()
                self.path.mkdir(parents=True, exist_ok=True)
                self._lock(undo)
            if created:
                undo.callback(remove_if_empty, self.path)
            yield

    def observe(self, situation: Situation) -> None:
        with self._writing():
            self._begin()
            if self._save_maps:
                self._save(situation, self._next_map())
        self.append(DETECTIONS, situation.detections)
        self.append(TRACKS, situation.tracks)
        self.append(POSITIONS, situation.positions)
        with self._mutex:
            self.stack.add(situation.radar_map)
            self.stack.traces.add(situation)
            self.paths.add(situation)

    @contextlib.contextmanager
    def spooling(self) -> Iterator[Path | None]:
        """A folder in which workers can save maps for `adopt`, if maps are to be saved."""
        if not self._save_maps:
            yield None
            return
        with self._writing():
            spool = tempfile.TemporaryDirectory(
                "", ".maps-", self.path, ignore_cleanup_errors=True
            )
        with spool as name:
            yield Path(name).absolute()

    def adopt(self, stack: MapStack, spool: Path | None) -> None:
        """Take over the maps of one capture."""
        with self._writing():
            self._begin()
            if spool:
                (self.path / MAPS).mkdir(exist_ok=True)
                for n in range(stack.maps + stack.left_out):
                    (spool / map_name(n)).rename(self._next_map())
        self.stack.merge(stack)

    def append(self, table: str, rows: Iterable[Any], capture: int = 1) -> None:
        """Add to one of TABLES all of these rows, or none. A row has an attribute a column."""
        data = lines(table, rows, capture if self._numbered else None, self._bearings)
        with self._writing():
            self._begin()
            fd = os.open(f"{self.path}/{table}", os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o666)
            try:
                if not os.lseek(fd, 0, os.SEEK_END):  # It was deleted to make room.
                    data = header(table, self._numbered, self._bearings) + data
                append_whole(fd, data)
            finally:
                os.close(fd)

    def write_summary(self, summary: dict[str, Any], aircraft: Iterable[dict[str, Any]]) -> None:
        with self._writing():
            self._begin()
            if "adsb" in summary and summary["maps"]:
                with atomic_write(self.path / AIRCRAFT) as file:
                    file.write(aircraft_table(aircraft))
            with atomic_write(self.path / SUMMARY) as file:
                file.write(json.dumps(summary, indent=2, allow_nan=False).encode() + b"\n")

    def write_pictures(self, summary: dict[str, Any]) -> None:
        with self._mutex:  # Drawing is slow, and the maps must not wait for it.
            stack = self.stack.snapshot() if self.stack.maps else None
            paths = copy.copy(self.paths)
        if stack:
            self._replace(STACK, stack.picture(title_of(summary)).canvas.png())
        if paths:
            self._replace(GEOJSON, geojson(paths))
            self._replace(PLAN, plan_picture(paths, title_of(summary)).canvas.png())

    def write_figure(self, name: str, draw: Callable[[], "Figure"]) -> None:
        with self._writing(), atomic_write(self.path / name) as file:
            write_png(file, draw)
        gc.collect()  # A figure is tens of megabytes in cycles, which would pile up.

    def _replace(self, name: str, content: bytes) -> None:
        with self._writing(), atomic_write(self.path / name) as file:
            file.write(content)

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise RadarError(f"cannot write to {self.path}: {error.strerror}") from None

    def _save(self, situation: Situation, path: Path) -> None:
        save_map(situation.radar_map, path)

    def _next_map(self) -> Path:
        self._saved_maps += 1
        return self.path / MAPS / map_name(self._saved_maps - 1)

    def _lock(self, undo: contextlib.ExitStack) -> None:
        fd = os.open(self.path, os.O_RDONLY)
        undo.callback(os.close, fd)
        try:
            fcntl.flock(fd, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise RadarError(f"another run is writing to {self.path}") from None
        except OSError:
            pass  # Some network file systems have no locks.

    def _own_files(self) -> list[Path]:
        named = [self.path / name for name in FILES]
        return [path for path in named + saved_maps(self.path) if path.exists()]

    def _holds_results(self) -> bool:
        """An attempt that made no map leaves files, but nothing worth keeping."""
        files = set(self._own_files())
        if read_summary(self.path).get("maps") == 0:
            files.remove(self.path / SUMMARY)
            files -= {path for path in files if path.name in TABLES and _is_bare_header(path)}
        return bool(files)

    def _begin(self) -> None:
        with self._mutex:
            if self._begun:
                return
            for path in self._own_files():
                path.unlink()
            remove_if_empty(self.path / MAPS)
            for name in TABLES:
                with atomic_write(self.path / name) as file:
                    file.write(header(name, self._numbered, self._bearings))
            self._begun = True


def map_name(index: int) -> str:
    return f"{index:06d}.npz"


def saved_maps(folder: Path) -> list[Path]:
    ours = (p for p in (folder / MAPS).glob("*.npz") if re.fullmatch(r"[0-9]{6,}", p.stem))
    return sorted(ours, key=lambda path: int(path.stem))


def save_map(radar_map: RadarMap, path: Path) -> None:
    path.parent.mkdir(exist_ok=True)
    archive = io.BytesIO()  # A ZipFile that meets a full disk prints a traceback.
    np.savez(
        archive,
        power_db=radar_map.power_db,
        range_m=radar_map.range_m,
        doppler_hz=radar_map.doppler_hz,
        time_s=radar_map.time_s,
    )
    with atomic_write(path) as file:
        file.write(archive.getbuffer())


def _is_bare_header(table: Path) -> bool:
    """Whichever of the later columns it has."""
    with table.open("rb") as file:
        start = file.read(4096)
    return start.startswith(",".join(TABLES[table.name]).encode()) and start.count(b"\n") == 1


def remove_if_empty(folder: Path) -> None:
    with contextlib.suppress(OSError):
        folder.rmdir()
