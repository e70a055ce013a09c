# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole chain as one block, its settings, and the maps that come out of it."""
