// The page's controls: one truck at a time, and the vehicles at any time. They need no network.
const drawing = document.getElementById("drawing");
const chooser = document.getElementById("truck");
const slider = document.getElementById("time");
const player = document.getElementById("play");
const PLAY_SECONDS = 30;
let chart = null;
const layers = [];  // the map's, by truck

function clockText(time) {
  if (!plan.unit) return time.toFixed(2);
  const seconds = Math.round((plan.start || 0) + time * plan.unit);
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  const days = plan.start === null ? 0 : Math.floor(seconds / 86400);
  const text = `${two(seconds / 3600 - 24 * days)}:${two(seconds / 60 % 60)}:${two(seconds % 60)}`;
  return days ? `${text} +${days}` : text;
}

// Null while a drone is on its truck.
function placeAt(track, time) {
  const trip = track.drone
    ? track.trips.find((corners) => corners[0][0] <= time && time < corners[corners.length - 1][0])
    : track.trips[0];
  if (!trip) return null;
  const next = trip.findIndex(([when]) => when > time);
  if (next < 1) return trip[next ? trip.length - 1 : 0].slice(1);
  const [from, to] = [trip[next - 1], trip[next]];
  const share = (time - from[0]) / (to[0] - from[0]);
  return [1, 2].map((axis) => from[axis] + share * (to[axis] - from[axis]));
}

function addVehicles() {
  for (const track of plan.tracks) {
    const mark = document.createElementNS(drawing.namespaceURI, "path");
    mark.setAttribute("d", track.drone ? "M0 -11L10 7H-10z" : "M-10 -10h20v20h-20z");
    mark.setAttribute("class", `vehicle ${track.drone ? "flier" : "driver"}`);
    mark.style.cssText = `fill: ${track.colour}; stroke: black; stroke-width: 2`;
    mark.dataset.truck = track.truck;
    mark.appendChild(document.createElementNS(drawing.namespaceURI, "title")).textContent = track.name;
    track.mark = drawing.appendChild(mark);
  }
}

function showTime() {
  const time = Number(slider.value);
  document.getElementById("clock").textContent = clockText(time);
  for (const track of plan.tracks) {
    const place = placeAt(track, time);
    track.mark.style.visibility = place ? "" : "hidden";
    if (place) track.mark.setAttribute("transform", `translate(${place})`);
    if (!track.marker) continue;
    track.marker.setStyle({opacity: place ? 1 : 0, fillOpacity: place ? 1 : 0});
    const {offset, scale} = plan.map;
    if (place) track.marker.setLatLng([1, 0].map((axis) => (place[axis] - offset[axis]) / scale[axis]));
  }
}

function showTruck() {
  const wanted = (truck) => chooser.value === "" || chooser.value === String(truck);
  for (const part of document.querySelectorAll("[data-truck]"))
    part.classList.toggle("away", !wanted(part.dataset.truck));
  layers.forEach((layer, truck) => wanted(truck) ? layer.addTo(chart) : layer.remove());
}

let playing = null;
function togglePlay() {
  clearInterval(playing);
  if (!playing && Number(slider.value) >= plan.makespan * 0.999) slider.value = 0;
  playing = playing ? null : setInterval(() => {
    const time = Number(slider.value) + plan.makespan / PLAY_SECONDS / 25;
    slider.value = time;
    showTime();
    if (time >= plan.makespan) togglePlay();
  }, 40);
  player.textContent = playing ? "Pause" : "Play";
}

// The map is an extra: it shows once a tile has come, and the drawing stays in any case.
function addMap() {
  const {tiles, zones, zoneColour, routes, stops} = plan.map;
  const frame = document.getElementById("frame");
  frame.hidden = false;
  frame.className = "waiting";
  chart = makeMap();
  L.tileLayer(tiles.url, {attribution: tiles.attribution, maxZoom: 19, referrerPolicy: "origin"})
    .once("tileload", () => {
      frame.className = "";
      chart.invalidateSize();
    })
    .addTo(chart);
  for (const rings of zones) L.polygon(rings, {color: zoneColour, weight: 1}).addTo(chart);
  const weight = stops.length < 500 ? 3 : 1.5;
  for (const {colours, drive, flights} of routes) {
    const layer = L.layerGroup([L.polyline(drive, {color: colours[0], weight})]);
    if (flights.length) layer.addLayer(L.polyline(flights, {color: colours[1], weight, dashArray: "6 6"}));
    layers.push(layer);
  }
  showTruck();
  for (const [place, colour, name, notes, number, truck] of stops) {
    const popup = document.createElement("div");
    popup.appendChild(document.createElement("strong")).textContent = name;
    for (const note of notes) popup.appendChild(document.createElement("div")).textContent = note;
    const radius = truck === null ? 9 : stops.length > 500 ? 2 : stops.length > 50 ? 4 : 6;
    const marker = L.circleMarker(place, {radius, color: colour, weight: 1, fillOpacity: 1, className: "stop"});
    if (number) marker.bindTooltip(String(number), {permanent: true, direction: "top", className: "number"});
    marker.bindPopup(popup, {maxWidth: 480}).addTo(truck === null ? chart : layers[truck]);
  }
  for (const track of plan.tracks) {
    const style = {radius: track.drone ? 6 : 10, color: "black", fillColor: track.colour, interactive: false};
    track.marker = L.circleMarker(stops[0][0], style).addTo(layers[track.truck]);
  }
  showTime();
}

addVehicles();
slider.max = plan.makespan;
slider.addEventListener("input", showTime);
chooser.addEventListener("change", showTruck);
player.addEventListener("click", togglePlay);
document.getElementById("controls").hidden = false;
showTime();
showTruck();

if (plan.map && plan.map.tiles.needs_referer && !location.protocol.startsWith("http")) {
  document.getElementById("no-map").hidden = false;
} else if (plan.map) {
  addEventListener("load", () => window.L && addMap());
}
