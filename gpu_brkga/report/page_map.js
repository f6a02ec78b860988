// The drawing as a map: it can be magnified and moved, and any tiles lie under it.
const plan = JSON.parse(document.getElementById("plan").textContent);
const drawing = document.getElementById("drawing");
const {width, height} = drawing.viewBox.baseVal;
const view = {x: width / 2, y: height / 2, shrink: 1};
const LEAST_SHRINK = 1 / 128, TILE_PIXELS = 256, DEEPEST_LEVEL = 19, MOST_TILES = 256;
const marks = [...drawing.querySelectorAll("[transform]")].map((mark) => [mark, mark.getAttribute("transform")]);
const tiles = new Map();  // those in view, by level, column and row
let tileLayer = null, tileTimer = null;

const clamped = (value, least, most) => Math.min(Math.max(value, least), most);
const pointAt = (x, y) => new DOMPoint(x, y).matrixTransform(drawing.getScreenCTM().inverse());

function showView() {
  const [across, down] = [width * view.shrink, height * view.shrink];
  view.x = clamped(view.x, across / 2, width - across / 2);
  view.y = clamped(view.y, down / 2, height - down / 2);
  drawing.setAttribute("viewBox", `${view.x - across / 2} ${view.y - down / 2} ${across} ${down}`);
  // No tile is asked for while the view still moves.
  clearTimeout(tileTimer);
  tileTimer = setTimeout(showTiles, 150);
}

function magnify(factor, about = view) {
  const shrink = clamped(view.shrink / factor, LEAST_SHRINK, 1);
  for (const axis of ["x", "y"]) view[axis] = about[axis] + (view[axis] - about[axis]) * shrink / view.shrink;
  view.shrink = shrink;
  drawing.style.setProperty("--shrink", shrink);
  drawing.classList.toggle("magnified", shrink < 1);
  for (const [mark, placed] of marks) mark.setAttribute("transform", `${placed} scale(${shrink})`);
  drawing.dispatchEvent(new Event("magnify"));
  showView();
}

const fingers = new Map();  // where each is, on the screen
function drag(event) {
  const last = fingers.get(event.pointerId);
  if (!last) return;
  const other = [...fingers.values()].find((finger) => finger !== last);
  fingers.set(event.pointerId, event);
  if (other) {
    const gap = (finger) => Math.hypot(finger.clientX - other.clientX, finger.clientY - other.clientY) || 1;
    return magnify(gap(event) / gap(last), pointAt(other.clientX, other.clientY));
  }
  const [from, to] = [last, event].map((finger) => pointAt(finger.clientX, finger.clientY));
  view.x -= to.x - from.x;
  view.y -= to.y - from.y;
  showView();
}

// Tiles are in the Web Mercator projection, and the drawing is straight in degrees. Each tile is
// stretched between its own parallels.
function showTiles() {
  if (!tileLayer) return;
  const {scale, offset} = plan, box = drawing.getBoundingClientRect();
  const equator = 360 * scale[0] * drawing.getScreenCTM().a;
  const level = clamped(Math.round(Math.log2(equator / TILE_PIXELS)), 0, DEEPEST_LEVEL), count = 2 ** level;
  const columnAt = (x) => Math.floor(((x - offset[0]) / scale[0] + 180) / 360 * count);
  const rowAt = (y) => {
    const latitude = clamped((y - offset[1]) / scale[1], -85, 85) * Math.PI / 180;
    return Math.floor((1 - Math.asinh(Math.tan(latitude)) / Math.PI) / 2 * count);
  };
  const xOf = (column) => offset[0] + scale[0] * (360 * column / count - 180);
  const yOf = (row) => offset[1] + scale[1] * Math.atan(Math.sinh(Math.PI * (1 - 2 * row / count))) * 180 / Math.PI;
  const [first, last] = [pointAt(box.left, box.top), pointAt(box.right, box.bottom)];
  const wanted = new Set();
  for (let row = rowAt(first.y); row <= rowAt(last.y); ++row) {
    for (let column = columnAt(first.x); column <= columnAt(last.x) && wanted.size < MOST_TILES; ++column) {
      const key = `${level}/${column}/${row}`;
      wanted.add(key);
      if (tiles.has(key)) continue;
      const parts = {z: level, x: (column % count + count) % count, y: row, "-y": count - 1 - row, s: "a", r: ""};
      tiles.set(key, addTile({
        href: plan.tiles.url.replace(/\{(-?\w)\}/g, (whole, part) => parts[part] ?? whole),
        x: xOf(column), y: yOf(row), width: xOf(column + 1) - xOf(column), height: yOf(row + 1) - yOf(row),
      }));
    }
  }
  for (const [key, tile] of tiles) {
    if (wanted.has(key)) continue;
    tile.remove();
    tiles.delete(key);
  }
}

// A tile shows only once it has come, so that with no network the drawing is as it was.
function addTile(attributes) {
  const tile = document.createElementNS(drawing.namespaceURI, "image");
  for (const [name, value] of Object.entries({...attributes, preserveAspectRatio: "none", visibility: "hidden"}))
    tile.setAttribute(name, value);
  tile.addEventListener("load", () => {
    tile.removeAttribute("visibility");
    document.getElementById("credit").hidden = false;
  });
  return tileLayer.appendChild(tile);
}

const [zoomIn, zoomOut] = document.querySelectorAll("#zoom button");
zoomIn.addEventListener("click", () => magnify(2));
zoomOut.addEventListener("click", () => magnify(1 / 2));
drawing.addEventListener("dblclick", (event) => magnify(2, pointAt(event.clientX, event.clientY)));
drawing.addEventListener("wheel", (event) => {
  // Until the drawing is magnified, the wheel scrolls the page.
  if (!event.ctrlKey && view.shrink === 1) return;
  event.preventDefault();
  magnify(2 ** clamped(-event.deltaY / 200, -1, 1), pointAt(event.clientX, event.clientY));
}, {passive: false});
drawing.addEventListener("pointerdown", (event) => fingers.set(event.pointerId, event));
addEventListener("pointermove", drag);
for (const end of ["pointerup", "pointercancel"]) addEventListener(end, (event) => fingers.delete(event.pointerId));
addEventListener("resize", showView);
document.getElementById("zoom").hidden = false;

if (plan.tiles?.needsReferer && !location.protocol.startsWith("http")) {
  document.getElementById("no-map").hidden = false;
} else if (plan.tiles) {
  tileLayer = drawing.insertBefore(document.createElementNS(drawing.namespaceURI, "g"), drawing.firstChild);
  tileLayer.id = "tiles";
  showTiles();
}

