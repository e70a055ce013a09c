// SPDX-License-Identifier: GPL-3.0-or-later
// The view from above, north up. One antenna tells no bearing, so a track is an ellipse; with an
// array it is a spot.
import { ADSB, FAINT, INK, Plot, RULE, WARN, ticks, trackColour } from "./plot.js";

const ARROW = [[0, -7], [5, 6], [0, 3], [-5, 6]];
const MAST = [[0, -6], [5, 4], [-5, 4]];
const SQUARE = [[-3, -3], [3, -3], [3, 3], [-3, 3]];
const DIAMOND = [[0, -5], [5, 0], [0, 5], [-5, 0]];
const MARGIN_PX = 14;

const closed = (points) => [...points, ...points.slice(0, 1)];

export function drawPlan(canvas, picture) {
  const plot = new Plot(canvas);
  if (!picture?.plan) return;
  const { plan, tracks, aircraft } = picture;

  // All that the map can reach fits, so the scale holds still while aircraft come and go.
  const held = [[-1, -1], [1, 1], ...plan.reach];
  const [east, north] = [0, 1].map((axis) => {
    const values = held.map((point) => point[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { middle: (low + high) / 2, size: high - low };
  });
  const room = (px) => Math.max(px - 2 * MARGIN_PX, 1);
  const kmPerPx = Math.max(east.size / room(plot.width), north.size / room(plot.height));
  const span = ({ middle }, px) => [middle - (kmPerPx * px) / 2, middle + (kmPerPx * px) / 2];
  plot.span(span(east, plot.width), span(north, plot.height));

  const rings = ticks([0, Math.max(east.size, north.size)], 6).slice(1);
  for (const km of rings) plot.ring([0, 0], km / kmPerPx, RULE, 1);
  plot.line(closed(plan.reach), FAINT, 1, true);
  for (const track of tracks) {
    if (track.plan.length) plot.mark(track.plan, DIAMOND, trackColour(track), { filled: !track.coasting });
    else plot.line(closed(track.ellipse), trackColour(track), 1.5, track.coasting);
  }
  for (const point of plan.detections) plot.ring(point, 7, INK, 1);

  plot.text("N ↑", 2, 8, "left");
  plot.text(`Rings ${rings[0]} km`, 2, plot.height - 7, "left");
  plot.mark([0, 0], SQUARE, INK, { filled: true });
  for (const site of plan.transmitters) plot.mark(site.plan, MAST, WARN, { filled: site.used });
  for (const one of aircraft) plot.mark(one.plan, ARROW, ADSB, { filled: one.tracked, turnDeg: one.track_deg });

  plot.label(plan.receiver, [0, 0], INK, 8);
  for (const site of plan.transmitters) plot.label(site.name, site.plan, WARN, 8);
  for (const one of aircraft) plot.label(one.name, one.plan, ADSB, 8);
  for (const track of tracks) {
    const top = track.ellipse.reduce((a, b) => (b[1] > a[1] ? b : a), track.ellipse[0]);
    if (track.plan.length) plot.label(`${track.id}: ${Math.round(track.bearing_deg) % 360}°`, track.plan, trackColour(track), 9);
    else if (top) plot.label(`${track.id}`, top, trackColour(track), 5);
  }
}
