# SPDX-License-Identifier: GPL-3.0-or-later
"""The page that shows a run in a browser, and blah2's routes."""
