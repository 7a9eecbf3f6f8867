// Paints a fleet's routes on the map: a colour each, with arrows, numbered stops and depots.

const NIGHT = "#0f1730";
const DISC = 9;
// Beyond these numbers of stops in view, numbers and then dots would hide the routes.
const MOST_NUMBERS = 120;
const MOST_DOTS = 3000;
// With more routes than this, the legs that meet at the depot are faint.
const MOST_STRONG_ROUTES = 6;
const SHORTEST_LEG_WITH_ARROW = 44;

export class Routes {
  /** Each route's cities in turn, and then the unserved. A place in this list is a "call". */
  order;
  #routes;
  #firstUnserved = 0;

  constructor({ routes, unserved }) {
    this.order = Uint32Array.from([...routes.flatMap((route) => route.cities), ...unserved]);
    this.#routes = routes.map(({ colour, cities, stops }) => {
      const first = this.#firstUnserved;
      this.#firstUnserved += cities.length;
      // The colours are chosen for white paper.
      return { first, stops, last: first + cities.length - 1, colour: `color-mix(in oklab, ${colour} 72%, white)` };
    });
  }

  /** Paints the calls at their pixels, and returns the boxes that labels must keep out of. */
  paint(pen, pixels, stroke, font) {
    const { x, y, beyond, seen } = pixels;
    pen.lineJoin = pen.lineCap = "round";
    for (const route of this.#routes) this.#paintLegs(pen, pixels, route, stroke);

    const depots = this.#routes.flatMap(({ first, stops, last }) => (last > first + stops ? [first, last] : [first]));
    const taken = [...depots];
    const isClear = (call) => taken.every((it) => Math.hypot(x[it] - x[call], y[it] - y[call]) >= 2 * DISC);
    const discs = [];
    for (const { first, stops, colour } of seen.length <= MOST_DOTS ? this.#routes : []) {
      for (let call = first + 1; call <= first + stops; call++) {
        if (beyond[call]) continue;
        if (seen.length <= MOST_NUMBERS && isClear(call)) {
          taken.push(call);
          discs.push({ call, colour, number: call - first });
        } else disc(pen, x[call], y[call], 1.4 * stroke, colour);
      }
    }
    pen.save();
    [pen.font, pen.textAlign] = [`700 10.5px ${font}`, "center"];
    for (const { call, colour, number } of discs) {
      disc(pen, x[call], y[call], DISC, colour);
      pen.fillStyle = NIGHT;
      pen.fillText(number, x[call], y[call] + 3.7);
    }
    pen.restore();

    [pen.strokeStyle, pen.lineWidth] = ["#ff8273", 2.5];
    for (let call = this.#firstUnserved; call < this.order.length; call++) {
      for (const arm of [-4.5, 4.5]) line(pen, x[call] - 4.5, y[call] - arm, x[call] + 4.5, y[call] + arm);
    }
    pen.fillStyle = "#fff";
    for (const call of depots) pen.fillRect(x[call] - 6, y[call] - 6, 12, 12);
    return taken.map((call) => ({ left: x[call] - DISC, right: x[call] + DISC, base: y[call] + 4 }));
  }

  #paintLegs(pen, { x, y, beyond }, { first, stops, last, colour }, stroke) {
    [pen.strokeStyle, pen.lineWidth] = [colour, stroke];
    for (let from = first, to = first + 1; to <= last; from = to++) {
      if (beyond[from] & beyond[to]) continue;
      const isFaint = this.#routes.length > MOST_STRONG_ROUTES && (from === first || to > first + stops);
      pen.globalAlpha = isFaint ? 0.18 : 1;
      line(pen, x[from], y[from], x[to], y[to]);
      const length = Math.hypot(x[to] - x[from], y[to] - y[from]);
      if (length < SHORTEST_LEG_WITH_ARROW || isFaint) continue;
      const [right, down] = [(x[to] - x[from]) / length, (y[to] - y[from]) / length];
      const [tipX, tipY] = [x[from] + right * (length / 2 + 3), y[from] + down * (length / 2 + 3)];
      for (const side of [-4, 4]) line(pen, tipX, tipY, tipX - 6 * right - side * down, tipY - 6 * down + side * right);
    }
    pen.globalAlpha = 1;
  }
}

function line(pen, fromX, fromY, toX, toY) {
  pen.beginPath();
  pen.moveTo(fromX, fromY);
  pen.lineTo(toX, toY);
  pen.stroke();
}

export function disc(pen, x, y, radius, fill) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fillStyle = fill;
  pen.fill();
}
