# SPDX-License-Identifier: GPL-3.0-or-later
"""From the transmitters to the sampler: every path's OFDM sum, at the instants it is sampled.

Nothing is interpolated, so there is no interpolation error to come and go as ghosts.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from .multiplex import fic_dibits
from .oscillators import PhaseNoise, phasor, tones
from .scene import MAX_DELAY_SAMPLES, REPLAY_S, SPEED_OF_LIGHT_MPS, Echo, PathEcho, Scene
from .transmitter import (
    BINS,
    FFT_SIZE,
    FRAME_SAMPLES,
    GUARD_SAMPLES,
    NULL_EDGES,
    SAMPLE_RATE_HZ,
    SYMBOL_EDGES,
    identification,
    limit_peaks,
    modulate,
    periods,
    random_dibits,
)

_CHIRP_FFT_SIZE = 4096
_ROW_SAMPLES = _CHIRP_FFT_SIZE - len(BINS) + 1  # a symbol, with room for a fast sampler


def receive(scene: Scene, rng: np.random.Generator) -> Iterator[np.ndarray]:
    """Yield the sum of all paths for ever, FRAME_SAMPLES at a time, with unit static power.

    For an array, each block is [antenna, sample].
    """
    channel = _Channel(scene, rng)
    # The block that leaves next, one more frame, and room for the spread of delays.
    pending = np.zeros((scene.channels, 2 * FRAME_SAMPLES + 3 * MAX_DELAY_SAMPLES), np.complex64)
    origin = 0
    for frame in itertools.count((scene.start - MAX_DELAY_SAMPLES) // FRAME_SAMPLES):
        edges = frame * FRAME_SAMPLES - scene.start + SYMBOL_EDGES
        for bearing_deg, (bounds, rows) in channel.arrivals(frame, edges):
            steering = _steering(scene, bearing_deg)
            spans = itertools.pairwise((bounds - origin).tolist())
            for row, (begin, end) in zip(rows, spans, strict=True):
                if end > 0:
                    part = row[max(-begin, 0) : end - begin]
                    pending[:, max(begin, 0) : end] += (
                        part if steering is None else steering * part
                    )
        complete = (edges[-1] - MAX_DELAY_SAMPLES) * scene.sampler_ratio
        while complete >= origin + FRAME_SAMPLES:
            yield pending[:, :FRAME_SAMPLES] if scene.array else pending[0, :FRAME_SAMPLES]
            pending = np.pad(pending[:, FRAME_SAMPLES:], ((0, 0), (0, FRAME_SAMPLES)))
            origin += FRAME_SAMPLES


def _steering(scene: Scene, bearing_deg: float | None) -> np.ndarray | None:
    """A column of phases. The delays across an array, a hundredth of a sample, are ignored."""
    if not scene.array:
        return None
    phases = scene.array.steering(bearing_deg or 0.0, SPEED_OF_LIGHT_MPS / scene.freq_hz)
    return phases.astype(np.complex64)[:, None]


class _Channel:
    """Times are in the transmitter's samples since the recording began, unless named _s."""

    def __init__(self, scene: Scene, rng: np.random.Generator) -> None:
        self._scene = scene
        # A stream each, so that one more echo or transmitter changes nothing else.
        self._data, static, echoes, noise = map(np.random.default_rng, rng.integers(2**63, size=4))
        self._static_cycles = static.random(len(scene.static))
        self._echo_cycles = echoes.random(len(scene.echoes))
        noise_seed = noise.integers(2**63)
        self._oscillators = {
            number: PhaseNoise(scene.tx_linewidth_hz, np.random.default_rng([noise_seed, number]))
            for number in {0, *(path.transmitter for path in scene.static)}
        }
        # Paths less than a sample or two apart interfere, so their powers do not simply add.
        gains = np.array([10 ** (path.level_db / 20) for path in scene.static])
        delays = np.array([path.delay_samples for path in scene.static])
        cycles = self._static_cycles - np.outer(BINS[BINS != 0], delays) / FFT_SIZE
        response = (gains * np.exp(2j * np.pi * cycles)).sum(axis=1)
        self._static_gains = gains / np.sqrt(np.mean(np.abs(response) ** 2))

    def arrivals(
        self, frame: int, edges: np.ndarray
    ) -> Iterator[tuple[float | None, tuple[np.ndarray, np.ndarray]]]:
        """Send the next frame, its symbols' edges at `edges`; yield each bearing and `_sample`."""
        scene = self._scene
        dibits = random_dibits(self._data)
        if scene.ensemble_id is not None:
            dibits[:3] = fic_dibits(scene.ensemble_id, scene.label, frame)
        spectra = modulate(dibits)
        if scene.clip_db is not None:
            spectra = limit_peaks(spectra, scene.clip_db)
        intervals_s = np.diff(SYMBOL_EDGES, prepend=0) / SAMPLE_RATE_HZ
        wander = {n: noise.advance(intervals_s)[1:] for n, noise in self._oscillators.items()}

        for path, gain, cycles in zip(
            scene.static, self._static_gains, self._static_cycles, strict=True
        ):
            instants = (edges + path.delay_samples) * scene.sampler_ratio
            yield (
                path.bearing_deg,
                _sample(spectra, instants, gain, cycles + wander[path.transmitter]),
            )
            for code in scene.tii:
                if code.transmitter == path.transmitter and frame % 2 == 0:
                    null = instants[0] + (NULL_EDGES - NULL_EDGES[-1]) * scene.sampler_ratio
                    still = np.full(len(null), cycles + wander[path.transmitter][0])
                    sent = identification(code.main_id, code.sub_id)
                    yield path.bearing_deg, _sample(sent, null, gain, still, NULL_EDGES)
        for echo, cycles in zip(scene.echoes, self._echo_cycles, strict=True):
            range_m = self._range_on_arrival_m(echo, edges)
            if range_m is not None:
                light_s = range_m / SPEED_OF_LIGHT_MPS
                instants = (edges + light_s * SAMPLE_RATE_HZ) * scene.sampler_ratio
                carrier = cycles + wander[0] - light_s * scene.freq_hz
                bearing_deg = echo.bearing_at(self._scene_time_s(edges).mean())
                yield bearing_deg, _sample(spectra, instants, 10 ** (echo.level_db / 20), carrier)

    def _scene_time_s(self, edges: np.ndarray) -> np.ndarray:
        sent_s = edges / SAMPLE_RATE_HZ
        if self._scene.frames is None:
            sent_s -= max(sent_s.mean() // REPLAY_S, 0) * REPLAY_S
        return sent_s

    def _range_on_arrival_m(self, echo: Echo | PathEcho, edges: np.ndarray) -> np.ndarray | None:
        """Return the echo's range as each edge reaches the receiver; None if out of sight."""
        sent_s = self._scene_time_s(edges)
        if not echo.heard_at(max(sent_s.mean(), 0)):
            return None
        range_m = echo.range_at(sent_s)
        for _ in range(2):  # each pass shrinks the error by rate / c
            range_m = echo.range_at(sent_s + range_m / SPEED_OF_LIGHT_MPS)
        return range_m


def _sample(
    spectra: np.ndarray,
    instants: np.ndarray,
    gain: float,
    cycles: np.ndarray,
    sent: np.ndarray = SYMBOL_EDGES,
) -> tuple[np.ndarray, np.ndarray]:
    """Sample one path's copy of a frame.

    The symbols' edges, `sent`, arrive at `instants`, in the receiver's samples, with the carrier
    phases `cycles`. Returns the first sample after each edge, and a row of samples a symbol.
    """
    bounds = np.ceil(instants)
    late = (bounds - instants)[:-1]
    step = (sent[-1] - sent[0]) / (instants[-1] - instants[0])
    shift = (late * step - GUARD_SAMPLES) / FFT_SIZE
    slope = np.diff(cycles) / np.diff(instants)
    weights = tones(cycles[:-1] + slope * late + shift * BINS[0], shift, len(BINS), gain)
    weights *= spectra
    rows = _synthesise(weights, step)
    if slope.any():  # the carrier also turns within a symbol, which leaks between carriers
        rows *= tones(np.zeros_like(slope), slope, _ROW_SAMPLES)
    return bounds.astype(np.int64), rows


def _synthesise(spectra: np.ndarray, step: float) -> np.ndarray:
    """Return the sum over k of X[k] exp(2 pi j k m step / 2048) for each symbol's samples m.

    That is a chirp-z transform: k m = (k^2 + m^2 - (m - k)^2) / 2 makes it a convolution
    (Bluestein). SciPy's own works in double precision, which is much slower.
    """
    from scipy import fft

    if abs(step - 1) < 1e-12:  # a still path and a perfect sampler
        rows = periods(spectra, FFT_SIZE)
        return np.hstack([rows, rows[:, : _ROW_SAMPLES - FFT_SIZE]])
    lags = np.arange(-BINS[-1], _ROW_SAMPLES + BINS[-1])
    chirp = phasor(step * lags**2 / (2 * FFT_SIZE))
    rows = np.zeros((len(spectra), _CHIRP_FFT_SIZE), np.complex64)
    np.multiply(spectra, chirp[: len(BINS)], out=rows[:, : len(BINS)])
    rows = fft.fft(rows, overwrite_x=True)
    rows *= fft.fft(chirp.conj(), norm="forward")
    rows = fft.ifft(rows, norm="forward", overwrite_x=True)[:, -_ROW_SAMPLES:]
    rows *= chirp[BINS[-1] : -BINS[-1]]
    return rows
