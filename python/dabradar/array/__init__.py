# SPDX-License-Identifier: GPL-3.0-or-later
"""Several coherent antennas: their geometry, and the directions of what they hear."""
