# SPDX-License-Identifier: GPL-3.0-or-later
"""What we are listening to: the ensemble, its transmitters, and the paths from them."""
