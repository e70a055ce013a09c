# SPDX-License-Identifier: GPL-3.0-or-later
"""The release. CMake and pip read it from here; debian/changelog repeats it."""

VERSION = "0.1.0"
