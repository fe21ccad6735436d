// Draws one frame of a replay. Names only ever go into textContent, so they stay text.
"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const slider = byId("slider");
const goal = data.states.length;
const NUMBERS = 20; // their size on the map, where a cell is 100 wide
const SMALLEST = 11; // pixels, below which they are left to the table
const MOST_LISTED = 60; // steps of a path that are written out

const number = (value, digits = 4) =>
  value == null ? "–" : value.toLocaleString("en", { maximumSignificantDigits: digits });
const isWorse = (pair) => !data.isOptimal[pair];

data.frames.forEach((frame, index) => {
  frame.beliefs ??= data.frames[index - 1].beliefs;
  frame.states = frame.pairs.map((pair) => data.stateOfPair[pair]);
});

// Returns, for each state, the pairs that the policy may play there, each with its chance.
function choices(policy) {
  const found = data.states.map(() => []);
  for (const [pair, chance] of Object.entries(policy ?? {})) {
    found[data.stateOfPair[pair]].push([pair, chance]);
  }
  return found;
}

function tell(frame, index) {
  byId("heading").textContent =
    `Interval ${index + 1} of ${data.frames.length}, in episode ${frame.episode}`;
  for (const part of ["outcome", "why", "totals"]) byId(part).textContent = frame[part];
  const pairs = frame.pairs.filter((pair) => data.stateOfPair[pair] !== data.ended);
  const moves = pairs.slice(0, MOST_LISTED).map((pair, step) =>
    `${data.states[frame.states[step]]} [${data.actions[pair]}]` +
    (frame.crashes.includes(step) ? " crash" : ""));
  if (pairs.length > MOST_LISTED) moves.push("…");
  const last = data.states[frame.last] ?? (frame.ending === "goal" ? "the goal" : "the end");
  byId("path").textContent = `Path: ${[...moves, last].join(" → ")}`;
}

function actionText(own) {
  if (own.length === 1) return data.actions[own[0][0]] + (isWorse(own[0][0]) ? " (not optimal)" : "");
  const parts = own.map(([pair, chance]) => `${data.actions[pair]} ${number(100 * chance, 2)}%`);
  return parts.join(", ") || "–";
}

function fillTable(frame) {
  const { values, policy } = frame.beliefs;
  const counts = data.states.map(() => 0);
  frame.states.forEach((state) => counts[state]++);
  byId("states").replaceChildren();
  choices(policy).forEach((own, state) => {
    const row = byId("states").insertRow();
    const cells = [data.states[state], number(values?.[state]), number(data.optimalValues[state])];
    for (const text of [...cells, actionText(own), counts[state] || ""]) {
      row.insertCell().textContent = text;
    }
    row.classList.toggle("visited", counts[state] > 0);
  });
}

function draw(kind, attributes, text = "") {
  const element = document.createElementNS(byId("map").namespaceURI, kind);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  byId("map").append(element);
}

// A cell is 100 units wide.
const centre = (state) => data.map.cell[state].map((index) => 100 * index + 50).reverse();

function drawCells() {
  const { walls, goals } = data.map;
  byId("map").setAttribute("viewBox", `0 0 ${100 * walls[0].length} ${100 * walls.length}`);
  walls.forEach((row, y) => row.forEach((isWall, x) => {
    const fill = isWall ? "#bbb" : goals[y][x] ? "#9fdcc6" : "white";
    draw("rect", { x: 100 * x, y: 100 * y, width: 100, height: 100, fill, stroke: "#ccc" });
    if (goals[y][x]) draw("text", { x: 100 * x + 50, y: 100 * y + 25, "font-size": 18 }, "goal");
  }));
}

// The problem does not say which goal cell was entered, so one is drawn only if no other is possible.
function enteredGoal(state) {
  const [row, column] = data.map.cell[state];
  const beside = Object.values(data.map.arrows)
    .map(([down, right]) => [row + down, column + right])
    .filter(([y, x]) => data.map.goals[y]?.[x]);
  return beside.length === 1 && !data.map.isTrack ? beside : [];
}

function drawPath(frame) {
  const points = [...frame.states, frame.last].filter((state) => state !== goal).map(centre);
  if (frame.ending === "goal") {
    points.push(...enteredGoal(frame.states.at(-1)).map(([y, x]) => [100 * x + 50, 100 * y + 50]));
  }
  // A crash moves the pen, and draws no line.
  const isJump = (index) => index === 0 || frame.crashes.includes(index - 1);
  draw("path", {
    id: "trail", d: points.map((point, index) => (isJump(index) ? "M" : "L") + point).join(""),
    fill: "none", stroke: "#f5c374", "stroke-width": 12,
    "stroke-linejoin": "round", "stroke-linecap": "round",
  });
  draw("circle", { cx: points[0][0], cy: points[0][1], r: 20, fill: "#f5c374" });
  const pen = { fill: "none", stroke: "#a35f00", "stroke-width": 4 };
  for (const [x, y] of frame.crashes.map((step) => points[step])) {
    draw("path", { class: "crash", d: `M${x + 26} ${y - 10}l20 20m0 -20l-20 20`, ...pen });
  }
  const [x, y] = points.at(-1);
  if (frame.ending === "goes on") draw("circle", { id: "end", cx: x, cy: y, r: 22, ...pen });
  else draw("rect", { id: "end", x: x - 21, y: y - 21, width: 42, height: 42, ...pen });
}

// On a track a cell has many states, one for each speed, so only those on the path are drawn.
function drawnStates(frame) {
  if (!data.map.isTrack) return data.states.map((_, state) => state);
  return [...new Map(frame.states.map((state) => [`${data.map.cell[state]}`, state])).values()];
}

function drawBeliefs(frame) {
  const { values, policy } = frame.beliefs;
  const chosen = choices(policy);
  const isReadable = NUMBERS * byId("map").getScreenCTM().a >= SMALLEST;
  for (const state of drawnStates(frame)) {
    const [x, y] = centre(state);
    if (isReadable) {
      const own = { class: "own", x, y: y - 27, "font-size": NUMBERS, fill: "#0072b2" };
      if (values) draw("text", own, number(values[state], 3));
      const optimal = { class: "optimal", x, y: y + 42, "font-size": NUMBERS };
      draw("text", optimal, number(data.optimalValues[state], 3));
    }
    for (const [pair, chance] of chosen[state]) {
      const look = {
        class: `action${isWorse(pair) ? " worse" : ""}${chance < 1 ? " pale" : ""}`,
        fill: "none", "stroke-width": 3.5, opacity: 0.3 + 0.7 * chance,
        stroke: isWorse(pair) ? "#c62800" : "black",
      };
      const [down, right] = data.map.arrows[data.actions[pair]] ?? [];
      if (down === undefined) draw("text", { x, y: y + 5, "font-size": 15, fill: look.stroke }, data.actions[pair]);
      else if (!down && !right) draw("circle", { cx: x, cy: y, r: 6, ...look });
      else draw("path", {
        d: `M${chance < 1 ? 0 : -16} 0H18M11 -6L18 0L11 6`, ...look,
        transform: `translate(${x} ${y}) rotate(${(Math.atan2(down, right) * 180) / Math.PI})`,
      });
    }
  }
}

// The address keeps the interval, so that it is still there after Back or a reload.
function show(interval) {
  slider.value = interval; // which keeps it within its range
  const index = slider.value - 1;
  const frame = data.frames[index];
  history.replaceState(null, "", `#${index + 1}`);
  tell(frame, index);
  fillTable(frame);
  if (!data.map) return;
  byId("map").replaceChildren();
  drawCells();
  drawPath(frame);
  drawBeliefs(frame);
  for (const item of byId("legend").children) {
    item.hidden = !byId("map").querySelector(item.dataset.of);
  }
}

const move = (change) => show(Number(slider.value) + change);
const showAddressed = () => show(parseInt(location.hash.slice(1), 10) || 1);
const KEYS = {
  ArrowLeft: -1, ArrowRight: 1, PageUp: -1, PageDown: 1,
  Home: -data.frames.length, End: data.frames.length,
};

slider.addEventListener("input", () => move(0));
byId("previous").addEventListener("click", () => move(-1));
byId("next").addEventListener("click", () => move(1));
addEventListener("hashchange", showAddressed);
addEventListener("resize", () => move(0));
document.addEventListener("keydown", (event) => {
  if (!KEYS[event.key] || event.altKey || event.metaKey || event.ctrlKey) return;
  event.preventDefault(); // or the slider, if it has the focus, would move twice
  move(KEYS[event.key]);
});
showAddressed();
