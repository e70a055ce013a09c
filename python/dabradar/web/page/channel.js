// SPDX-License-Identifier: GPL-3.0-or-later
// The static paths: the transmitters themselves, and what hills and buildings return of them.
import { Plot, TRACK } from "./plot.js";

const BOTTOM_DB = -60; // Against all paths together.

export function drawChannel(canvas, channel) {
  const plot = new Plot(canvas);
  if (!channel) return;
  const points = channel.range_m.map((m, n) => [m / 1e3, Math.max(channel.power_db[n], BOTTOM_DB)]);
  const km = [points[0][0], points.at(-1)[0]];
  plot.axes(km, [BOTTOM_DB, 3], "Bistatic range (km)", "Power (dB)");
  plot.line([[km[0], BOTTOM_DB - 5], ...points, [km[1], BOTTOM_DB - 5]], TRACK, 1.2);
  plot.pen.fillStyle = `${TRACK}28`;
  plot.pen.fill();
}
