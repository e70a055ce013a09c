# SPDX-License-Identifier: GPL-3.0-or-later
"""What a run writes: its folder, and the summary of how it went."""
