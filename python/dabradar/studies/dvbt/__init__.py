# SPDX-License-Identifier: GPL-3.0-or-later
"""Berthillot et al.'s DVB-T reference in flight. docs/dvbt-study.md has the results."""
