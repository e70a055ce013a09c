// SPDX-License-Identifier: GPL-3.0-or-later
// The ground under the plan. Leaflet pans, zooms and draws it; the radar's marks go on a canvas above.
import { colourOf } from "./plot.js";

export const DEGREE_M = 111195;
const MARGIN_PX = 24;
const L = window.L; // Undefined unless it is installed.

class LeafletChart {
  constructor(holder, moved) {
    // The canvas is redrawn at each move, and could not follow an animated zoom.
    const options = { zoomAnimation: false, zoomSnap: 0, minZoom: 5, maxZoom: 16, attributionControl: false, trackResize: false };
    this.map = L.map(holder, options).setView([0, 0], 8).on("move zoom", moved);
    this.map.createPane("ground").style.zIndex = 100; // Under the tiles, and there if they fail.
    this.map.on("movestart", () => (this.steered ||= !this.fitting));
    this.layers = L.layerGroup().addTo(this.map);
    this.renderer = L.svg({ pane: "ground", padding: 1 });
  }

  /** Returns the line to show beneath the plan. */
  lay({ land, rivers, borders, coasts, tiles, credit }) {
    const look = { renderer: this.renderer, interactive: false, weight: 1 };
    this.layers.clearLayers();
    this.map.getContainer().classList.toggle("sea", land.length + coasts.length > 0);
    const layers = [
      L.polygon(land, { ...look, stroke: false, fillColor: colourOf("land"), fillOpacity: 1, smoothFactor: 0, noClip: true }),
      L.polyline(rivers, { ...look, color: colourOf("river") }),
      L.polyline(borders, { ...look, color: colourOf("border"), dashArray: "5 4" }),
      L.polyline(coasts, { ...look, color: colourOf("coast") }),
    ];
    if (tiles) layers.push(L.tileLayer(tiles));
    for (const layer of layers) this.layers.addLayer(layer);
    return credit;
  }

  /** Brings these places into view, unless the user has chosen the view. */
  fit(places) {
    this.fitting = true;
    this.map.invalidateSize({ animate: false });
    if (!this.steered) this.map.fitBounds(places, { animate: false, padding: [MARGIN_PX, MARGIN_PX] });
    this.fitting = false;
  }

  at(place) {
    const { x, y } = this.map.project(place).subtract(this.map.getPixelBounds().min);
    return [x, y];
  }
}

class FixedChart {
  constructor(holder) {
    this.holder = holder;
  }

  lay() {
    return "For a map that pans and zooms, install libjs-leaflet.";
  }

  fit(places) {
    const [north, east] = [0, 1].map((axis) => {
      const values = places.map((place) => place[axis]);
      const [low, high] = [Math.min(...values), Math.max(...values)];
      return { middle: (low + high) / 2, size: high - low };
    });
    const { clientWidth: width, clientHeight: height } = this.holder;
    const room = (px) => Math.max(px - 2 * MARGIN_PX, 1); // A canvas refuses a ring of negative size.
    const narrow = Math.cos((north.middle * Math.PI) / 180);
    const scale = Math.min(room(width) / (east.size * narrow), room(height) / north.size);
    this.at = ([lat, lon]) => [width / 2 + (lon - east.middle) * narrow * scale, height / 2 - (lat - north.middle) * scale];
  }
}

export const Chart = L ? LeafletChart : FixedChart;
