# SPDX-License-Identifier: GPL-3.0-or-later
"""pyAPRiL's clutter filter and map, on as much signal as one of our maps."""

import time

import numpy as np

from ..simulation.transmitter import FRAME_SAMPLES, SAMPLE_RATE_HZ

CLUTTER_TAPS, RANGES, MAX_DOPPLER_HZ = 400, 512, 400


def pyapril_cpu_s() -> float | None:
    """Its CPU time for each second of signal, or None if it is not installed."""
    try:
        from pyapril.clutterCancellation import Wiener_SMI_MRE
        from pyapril.detector import cc_detector_ons
    except ImportError:
        return None
    samples = 10 * FRAME_SAMPLES
    parts = np.random.default_rng(0).standard_normal((2, 2 * samples), np.float32)
    reference, noise = parts.view(np.complex64)
    surveillance = reference + 0.03 * noise

    began_s = time.process_time()
    filtered, _ = Wiener_SMI_MRE(reference, surveillance, CLUTTER_TAPS)
    cc_detector_ons(reference, filtered, SAMPLE_RATE_HZ, MAX_DOPPLER_HZ, RANGES)
    return (time.process_time() - began_s) / (samples / SAMPLE_RATE_HZ)
