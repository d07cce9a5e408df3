// Asks for one frame after another, and draws each. Names reach the page only through textContent.

/** @typedef {{from: string, name: string, class: string, x: number, y: number}} Dot */
/** @typedef {{west: number, south: number, east: number, north: number}} Box */
/**
 * @typedef {{federation: string, attribute: string, time: string, objects: number, box: Box,
 *   dots: Dot[]}} Frame
 */
/** @typedef {(x: number, y: number) => [number, number]} Projection */

const pauseMilliseconds = 100;
const retryMilliseconds = 2000;
const marginPixels = 10;
const mostRows = 12;
const mostFederates = 32;
const palette = ["#3b82e6", "#e8830c", "#1fa67a", "#e2484d", "#9a6ce6", "#1cb0cf", "#e066b4", "#9aab1e", "#a9744f", "#7f8b9c"];

const canvas = /** @type {HTMLCanvasElement} */ (element("map"));
/** @type {Map<string, string>} A federate keeps the colour that it was first given. */
const colours = new Map();
/** @type {Frame | null} */
let latest = null;
/** @type {[number, number] | null} */
let pointer = null;

/** @param {string} id */
function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} federate */
function colourOf(federate) {
  const colour = colours.get(federate) ?? palette[colours.size % palette.length];
  colours.set(federate, colour);
  return colour;
}

/** @param {number} x */
function brief(x) {
  return x.toLocaleString("en", { maximumSignificantDigits: 6 });
}

/**
 * Fits a box to the canvas, with one scale for both axes and north up.
 * @param {Box} box
 * @returns {Projection}
 */
function fit(box) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  const unitsPerPixel = Math.max(
    (box.east - box.west) / (width - 2 * marginPixels),
    (box.north - box.south) / (height - 2 * marginPixels),
  ) || 1;
  const [middleX, middleY] = [(box.west + box.east) / 2, (box.south + box.north) / 2];
  return (x, y) => [width / 2 + (x - middleX) / unitsPerPixel, height / 2 - (y - middleY) / unitsPerPixel];
}

/**
 * @param {Frame} frame
 * @param {Projection} project
 */
function drawMap(frame, project) {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  const [left, top] = project(frame.box.west, frame.box.north);
  const [right, bottom] = project(frame.box.east, frame.box.south);
  pen.strokeStyle = getComputedStyle(canvas).color;
  pen.strokeRect(left, top, right - left, bottom - top);
  const radius = Math.min(4, Math.max(1, 100 / Math.sqrt(frame.dots.length)));
  for (const dot of frame.dots) {
    pen.fillStyle = colourOf(dot.from);
    pen.beginPath();
    pen.arc(...project(dot.x, dot.y), radius, 0, 2 * Math.PI);
    pen.fill();
  }
}

/**
 * @param {string} tag
 * @param {string} text
 * @param {string} [federate] whose colour it shows
 */
function labelled(tag, text, federate) {
  const node = document.createElement(tag);
  node.textContent = text;
  if (federate !== undefined) {
    node.className = "swatch";
    node.style.setProperty("--colour", colourOf(federate));
  }
  return node;
}

/** @param {Frame} frame */
function listFederates(frame) {
  const names = [...new Set(frame.dots.map((dot) => dot.from))];
  const items = names.slice(0, mostFederates).map((name) => labelled("li", name, name));
  if (names.length > mostFederates) {
    items.push(labelled("li", `and ${brief(names.length - mostFederates)} more`));
  }
  element("federates").replaceChildren(...items);
}

/**
 * @param {Dot[]} dots
 * @param {Projection} project
 * @param {[number, number]} pixel
 */
function nearestFirst(dots, project, [left, top]) {
  const ranked = dots.map((dot) => {
    const [x, y] = project(dot.x, dot.y);
    return { dot, distance: Math.hypot(x - left, y - top) };
  });
  return ranked.sort((a, b) => a.distance - b.distance).map(({ dot }) => dot);
}

/**
 * @param {Frame} frame
 * @param {Projection} project
 */
function listObjects(frame, project) {
  const dots = pointer ? nearestFirst(frame.dots, project, pointer) : frame.dots;
  element("listed").textContent = pointer ? "Objects nearest the pointer" : "Objects (point at the map to choose)";
  element("objects").replaceChildren(...dots.slice(0, mostRows).map((dot) => {
    const row = document.createElement("tr");
    row.append(labelled("td", dot.name, dot.from), labelled("td", dot.class), labelled("td", brief(dot.x)), labelled("td", brief(dot.y)));
    return row;
  }));
}

/** @param {Frame} frame */
function describe(frame) {
  const { west, east, south, north } = frame.box;
  const sample = frame.dots.length < frame.objects ? `, of which ${brief(frame.dots.length)} are shown` : "";
  element("federation").textContent = frame.federation;
  element("time").textContent = BigInt(frame.time).toLocaleString("en");
  element("count").textContent = `${frame.objects.toLocaleString("en")} ${frame.objects === 1 ? "object" : "objects"}${sample}`;
  element("range").textContent = frame.objects === 0
    ? `No object in view has a position in the attribute ${frame.attribute}.`
    : `x from ${brief(west)} to ${brief(east)}, y from ${brief(south)} to ${brief(north)}`;
}

function show() {
  if (latest) {
    describe(latest);
    const project = fit(latest.box);
    drawMap(latest, project);
    listFederates(latest);
    listObjects(latest, project);
  }
}

/** @returns {Promise<Frame | null>} null if the command has gone */
function fetchFrame() {
  return fetch("frame").then((response) => response.json()).catch(() => null);
}

async function poll() {
  const frame = await fetchFrame();
  element("status").textContent = frame ? "Live" : "Ended";
  element("status").className = frame ? "live" : "";
  latest = frame ?? latest;
  show();
  setTimeout(poll, frame ? pauseMilliseconds : retryMilliseconds);
}

canvas.addEventListener("pointermove", (event) => {
  pointer = [event.offsetX, event.offsetY];
  if (latest) {
    listObjects(latest, fit(latest.box));
  }
});
canvas.addEventListener("pointerleave", () => {
  pointer = null;
});
addEventListener("resize", show);
poll();
