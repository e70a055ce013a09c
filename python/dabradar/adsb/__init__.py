# SPDX-License-Identifier: GPL-3.0-or-later
"""Aircraft's own reports as the truth for the radar."""

from .aircraft import Aircraft

__all__ = ["Aircraft"]
