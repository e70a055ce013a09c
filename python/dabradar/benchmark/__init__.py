# SPDX-License-Identifier: GPL-3.0-or-later
"""What the radar costs on this machine. Nothing here is public but `dabradar bench`."""
