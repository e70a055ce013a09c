# SPDX-License-Identifier: GPL-3.0-or-later
"""From each map's detections to tracks in range and Doppler."""
