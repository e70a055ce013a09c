# SPDX-License-Identifier: GPL-3.0-or-later
"""Flies the scene of flights.py from samples to tracks, which is too slow for the test suite.

scripts/python tests/fly_tracks.py [LEVEL_DB]
"""

import sys

import numpy as np
from flights import FLIGHTS, FREQ_HZ, judge
from gnuradio import dabradar, gr
from gnuradio.dabradar.simulation import PathEcho, Scene


def main(level_db=-62.0):
    times_s = np.arange(0, 122, 0.25)
    echoes = [PathEcho(np.c_[times_s, *f.at(times_s)].tolist(), float(level_db)) for f in FLIGHTS]
    faults = dict(ppm=37.0, drift_hz_s=0.4, linewidth_hz=0.01, gain_wobble_db=0.02)
    source = dabradar.scene_source(Scene(1251, FREQ_HZ, echoes=echoes, **faults))
    after = []
    receiver, tracker = dabradar.receiver(FREQ_HZ), dabradar.target_tracker(callback=after.append)
    graph = gr.top_block()
    graph.connect(source, receiver, tracker)
    graph.run()
    verdict = judge([track for tracks in after for track in tracks], len(after))
    print(f"{len(after)} maps, {verdict.swaps} swaps, {verdict.false} false tracks")
    for ids, held in zip(verdict.ids, verdict.held, strict=True):
        print(f"tracks {ids}, held in {held:.0%} of the maps")
    return any(len(ids) != 1 for ids in verdict.ids) or verdict.swaps > 0 or verdict.false > 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
