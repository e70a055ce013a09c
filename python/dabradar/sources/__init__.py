# SPDX-License-Identifier: GPL-3.0-or-later
"""Where samples come from: recordings and radios."""

from .reader import recording_source

__all__ = ["recording_source"]
