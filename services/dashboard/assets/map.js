// Draws a tour or routes on a canvas that can be zoomed and moved.
//
// The cost of drawing follows what can be seen: legs out of view are left out, and so is any corner
// within a pixel of the last. The tour is stroked in short stretches, which is far quicker than one
// long path and lets each have its own colour.

import { disc } from "./routes.js";

const MARGIN = 30;
const DEEPEST_ZOOM = 20_000;
const STRETCHES = 240;
const LONGEST_STRETCH = 500;
// Beyond these numbers of cities in view, labels and then dots would hide the tour.
const MOST_LABELS = 50;
const MOST_DOTS = 600;
const MOST_THICK = 5000;

const ARROWS = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };
const ZOOM_KEYS = { "+": 2, "=": 2, "-": 0.5, 0: 0 };

/** From amber through violet to teal, for a fraction of the way along the tour. */
const colour = (along) => `oklch(${0.83 - 0.08 * Math.sin(Math.PI * along)} 0.15 ${440 - 265 * along})`;

/** How wide a line suits so many cities. Up to one device pixel, lines are much quicker to draw. */
function strokeFor(cities, width) {
  const suited = Math.min(Math.max(width / 11 / Math.sqrt(cities), 0.7), 2.2);
  return cities > MOST_THICK ? Math.min(suited, 1 / devicePixelRatio) : suited;
}

export class TourMap {
  #canvas;
  #layout;
  #isPath;
  #loadIds;
  #ids;
  #order;
  #routes;
  /** Half the width and half the height of the layout, which is centred on 0. */
  #reach = [0, 0];
  #view = { x: 0, y: 0, zoom: 1 };
  #isDue = false;

  constructor(canvas, layout, isPath, loadIds) {
    [this.#canvas, this.#layout, this.#isPath, this.#loadIds] = [canvas, layout, isPath, loadIds];
    layout.forEach((value, n) => (this.#reach[n % 2] = Math.max(this.#reach[n % 2], value)));
    new ResizeObserver(() => this.#redraw()).observe(canvas);
    this.#listen();
  }

  /** Shows the cities in `order`: as one tour, or as `routes` paint them. */
  show(order, routes) {
    [this.#order, this.#routes] = [order, routes];
    this.#draw();
  }

  /** Zooms by a factor, about a point that is measured in pixels from the middle. 0 fits it all. */
  zoom(factor, [x, y] = [0, 0]) {
    this.#move(-x, -y);
    this.#view.zoom = Math.min(Math.max(this.#view.zoom * factor, 1), DEEPEST_ZOOM);
    this.#move(x, y);
    if (this.#view.zoom === 1) this.#view = { x: 0, y: 0, zoom: 1 };
  }

  #move(right, down) {
    const scale = this.#scale();
    this.#view.x -= right / scale;
    this.#view.y += down / scale;
    this.#redraw();
  }

  #listen() {
    const canvas = this.#canvas;
    const offset = (event) => [event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2];
    // Until the map has been clicked, the wheel scrolls the page.
    const wheel = (event) => {
      if (!event.ctrlKey && document.activeElement !== canvas) return;
      event.preventDefault();
      this.zoom(2 ** (-event.deltaY / (event.deltaMode ? 8 : 250)), offset(event));
    };
    canvas.addEventListener("wheel", wheel, { passive: false });
    canvas.addEventListener("dblclick", (event) => this.zoom(2, offset(event)));
    canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
    canvas.addEventListener("pointermove", (event) => {
      if (canvas.hasPointerCapture(event.pointerId)) this.#move(event.movementX, event.movementY);
    });
    canvas.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (event.key in ARROWS) this.#move(...ARROWS[event.key]);
      else if (event.key in ZOOM_KEYS) this.zoom(ZOOM_KEYS[event.key]);
      else return;
      event.preventDefault();
    });
  }

  /** Pixels to a unit of the layout. */
  #scale() {
    const room = [this.#canvas.clientWidth, this.#canvas.clientHeight - MARGIN];
    const fit = room.map((side, axis) => Math.max(side / 2 - MARGIN, 1) / Math.max(this.#reach[axis], 1e-3));
    return Math.min(...fit) * this.#view.zoom;
  }

  #redraw() {
    if (this.#isDue) return;
    this.#isDue = true;
    requestAnimationFrame(() => {
      this.#isDue = false;
      this.#draw();
    });
  }

  #draw() {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    this.#canvas.width = width * devicePixelRatio;
    this.#canvas.height = height * devicePixelRatio;
    this.#canvas.classList.toggle("zoomed", this.#view.zoom > 1);
    const pen = this.#canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);

    const stops = this.#project(width, height);
    const stroke = strokeFor(stops.seen.length, width);
    const font = getComputedStyle(this.#canvas).fontFamily;
    const taken = this.#routes ? this.#routes.paint(pen, stops, stroke, font) : this.#drawTour(pen, stops, stroke);
    if (stops.seen.length <= MOST_LABELS) this.#drawLabels(pen, stops, width, font, taken);
  }

  /** Returns the boxes that labels must keep out of, which are none. */
  #drawTour(pen, stops, stroke) {
    this.#drawLegs(pen, stops, stroke);
    if (stops.seen.length <= MOST_DOTS) {
      for (const stop of stops.seen) disc(pen, stops.x[stop], stops.y[stop], 1.15 * stroke, "#eef2ff");
    }
    const ends = this.#isPath ? [0, this.#order.length - 1] : [0];
    for (const stop of ends) {
      disc(pen, stops.x[stop], stops.y[stop], 6.5, "#fff");
      disc(pen, stops.x[stop], stops.y[stop], 4.5, colour(stop && 1));
    }
    return [];
  }

  /** Each stop's pixel, the edges of the view that it lies beyond, and the stops within them all. */
  #project(width, height) {
    const [order, layout, view, scale] = [this.#order, this.#layout, this.#view, this.#scale()];
    const [x, y] = [new Float32Array(order.length), new Float32Array(order.length)];
    const [beyond, seen] = [new Uint8Array(order.length), []];
    for (let stop = 0; stop < order.length; stop++) {
      x[stop] = width / 2 + (layout[2 * order[stop]] - view.x) * scale;
      y[stop] = (height - MARGIN) / 2 - (layout[2 * order[stop] + 1] - view.y) * scale;
      beyond[stop] = (x[stop] < 0) | ((x[stop] > width) << 1) | ((y[stop] < 0) << 2) | ((y[stop] > height) << 3);
      if (!beyond[stop]) seen.push(stop);
    }
    return { x, y, beyond, seen };
  }

  #drawLegs(pen, { x, y, beyond }, stroke) {
    const legs = this.#isPath ? x.length - 1 : x.length;
    const stretch = Math.min(Math.ceil(legs / STRETCHES), LONGEST_STRETCH);
    const pixel = 1 / devicePixelRatio;
    pen.lineWidth = stroke;
    pen.lineJoin = pen.lineCap = "round";
    for (let first = 0; first < legs; first += stretch) {
      const end = Math.min(first + stretch, legs);
      let last = first;
      pen.beginPath();
      pen.moveTo(x[first], y[first]);
      for (let leg = first; leg < end; leg++) {
        const next = (leg + 1) % x.length;
        const isNear = Math.abs(x[next] - x[last]) + Math.abs(y[next] - y[last]) < pixel;
        if (isNear && leg + 1 < end) continue;
        if (beyond[last] & beyond[next]) pen.moveTo(x[next], y[next]);
        else pen.lineTo(x[next], y[next]);
        last = next;
      }
      pen.strokeStyle = colour(first / legs);
      pen.stroke();
    }
  }

  #drawLabels(pen, { x, y, seen }, width, font, taken) {
    if (this.#ids === undefined) {
      this.#ids = null;
      const keep = (ids) => {
        this.#ids = ids;
        this.#redraw();
      };
      this.#loadIds().then(keep, () => (this.#ids = undefined));
    }
    if (!this.#ids) return;
    pen.font = `12px ${font}`;
    [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = ["#dfe5f7", "#0f1730", 3];
    const [gap, rise] = this.#routes ? [12, -4] : [8, 7];
    for (const stop of seen) {
      const text = this.#ids[this.#order[stop]].slice(0, 40);
      const span = pen.measureText(text).width;
      const [left, base] = [x[stop] + span + gap + 4 < width ? x[stop] + gap : x[stop] - span - gap, y[stop] - rise];
      const overlaps = (it) => Math.abs(it.base - base) < 13 && left < it.right && it.left < left + span;
      if (taken.some(overlaps)) continue;
      taken.push({ left, right: left + span, base });
      pen.strokeText(text, left, base);
      pen.fillText(text, left, base);
    }
  }
}
