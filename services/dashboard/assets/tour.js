// Shows a job's tour or routes, and each better answer as the page learns of it: on a map, or for a
// matrix as a list of stops.

import { get } from "./live.js";
import { TourMap } from "./map.js";
import { Routes } from "./routes.js";

const MOST_STOPS_LISTED = 1000;
const RETRY = 3000;

const figure = document.getElementById("tour");
const [canvas, list, caption, zoom] = figure.children;
const job = () => document.getElementById("job").dataset;

const numbers = async (path, Kind) => new Kind(await (await get(path)).arrayBuffer());
const json = async (path) => (await get(path)).json();
let layout, ids, map;
let isBusy = false;

async function loadIds() {
  ids ??= await json(`/problems/${job().problem}/ids`);
  return ids;
}

function drawMap(order) {
  map ??= new TourMap(canvas, layout, job().path === "true", loadIds);
  map.show(order);
  zoom.hidden = false;
  caption.textContent = "Colour follows the order of travel";
}

function drawRoutes(answer) {
  // The lists below the map say all that there is to say of a matrix's routes.
  figure.hidden = !layout.length;
  if (figure.hidden) return;
  const routes = new Routes(answer);
  map ??= new TourMap(canvas, layout, false, loadIds);
  map.show(routes.order, routes);
  zoom.hidden = false;
  caption.textContent = answer.unserved.length ? "Crosses mark stops that are not served" : "A square marks a depot";
}

async function listStops(order) {
  const names = await loadIds();
  const item = (city) => Object.assign(document.createElement("li"), { textContent: names[city] });
  list.replaceChildren(...Array.from(order.subarray(0, MOST_STOPS_LISTED), item));
  [canvas.hidden, list.hidden] = [true, false];
  const which = order.length > MOST_STOPS_LISTED ? `first ${MOST_STOPS_LISTED} stops` : "stops";
  caption.textContent = `A matrix has no map. These are the ${which} in order.`;
}

async function update() {
  const version = job().tour;
  const hasRoutes = job().routes === "true";
  if (!version) caption.textContent = hasRoutes ? "There are no routes to draw" : "There is no tour to draw";
  if (isBusy || !version || version === figure.dataset.shown) return;
  isBusy = true;
  try {
    const [answer, places] = await Promise.all([
      hasRoutes ? json(`/jobs/${job().job}/routes`) : numbers(`/jobs/${job().job}/order`, Uint32Array),
      layout ?? numbers(`/problems/${job().problem}/layout`, Float32Array),
    ]);
    layout = places;
    await (hasRoutes ? drawRoutes : layout.length ? drawMap : listStops)(answer);
    figure.dataset.shown = version;
  } catch (error) {
    caption.textContent = `The tour could not be fetched: ${error.message}`;
    await new Promise((resume) => setTimeout(resume, RETRY));
  }
  isBusy = false;
  update();
}

zoom.addEventListener("click", ({ target }) => target.value && map.zoom(Number(target.value)));
document.addEventListener("renewed", update);
update();
