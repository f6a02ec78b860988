// The page's controls: one truck at a time, and the vehicles at any time. They need no network.
const chooser = document.getElementById("truck");
const slider = document.getElementById("time");
const player = document.getElementById("play");
const PLAY_SECONDS = 30;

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
    if (place) track.mark.setAttribute("transform", `translate(${place}) scale(${view.shrink})`);
  }
}

function showTruck() {
  const wanted = (truck) => chooser.value === "" || chooser.value === String(truck);
  for (const part of document.querySelectorAll("[data-truck]"))
    part.classList.toggle("away", !wanted(part.dataset.truck));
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

// A stop's rows of the timetable, in words.
function showStop(event) {
  const [popup, mark] = [document.getElementById("popup"), event.target.closest(".stop, .unserved")];
  popup.hidden = !mark;
  if (!mark) return;
  popup.replaceChildren();
  popup.appendChild(document.createElement("strong")).textContent = mark.textContent;
  const titles = [...document.querySelectorAll("#timetable th")].map((title) => title.textContent);
  for (const row of document.querySelectorAll(`#timetable [data-node="${mark.dataset.node}"]`)) {
    const [vehicle, , action, ...cells] = [...row.cells].map((cell) => cell.textContent);
    const details = cells.map((cell, at) => cell && `${titles[at + 3].toLowerCase()} ${cell}`);
    popup.appendChild(document.createElement("div")).textContent =
      `${vehicle}, ${action}: ${details.filter(Boolean).join(", ")}`;
  }
}

addVehicles();
slider.max = plan.makespan;
slider.addEventListener("input", showTime);
chooser.addEventListener("change", showTruck);
player.addEventListener("click", togglePlay);
drawing.addEventListener("click", showStop);
drawing.addEventListener("magnify", showTime);
document.getElementById("controls").hidden = false;
showTime();
showTruck();
