// Draws one frame of a replay. Names only ever go into textContent, so they stay text.
"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const slider = byId("slider");
const goal = data.states.length;
const MOST_LISTED = 60; // steps of a path that are written out

const number = (value, digits = 4) =>
  value == null ? "–" : value.toLocaleString("en", { maximumSignificantDigits: digits });
const steps = (count) => `${count.toLocaleString("en")} ${count === 1 ? "step" : "steps"}`;
const stateName = (state) => (state === goal ? "the goal" : data.states[state]);
const isWorse = (pair) => !data.isOptimal[pair];

data.frames.forEach((frame, index) => {
  const before = data.frames[index - 1] ?? { totalSteps: 0, totalCost: 0 };
  frame.beliefs ??= before.beliefs;
  frame.totalSteps = before.totalSteps + frame.pairs.length;
  frame.totalCost = before.totalCost + frame.cost;
  frame.states = frame.pairs.map((pair) => data.stateOfPair[pair]);
});

function tell(frame, index) {
  const length = steps(frame.pairs.length);
  const ending = {
    goal: `It reached the goal in ${length}`,
    horizon: `It was cut off at H = ${length}, in ${stateName(frame.last)}`,
    plan: `Its plan expired after ${length}, in ${stateName(frame.last)}`,
    limit: `The replay stopped it after ${length}`,
  }[frame.ending];
  byId("heading").textContent =
    `Interval ${index + 1} of ${data.frames.length}, in episode ${frame.episode}`;
  byId("outcome").textContent = `${ending}, at a cost of ${number(frame.cost, 6)}.`;
  if (frame.plan === 0) {
    byId("why").textContent = "The learner decides anew at every step, and holds no plan.";
  } else if (frame.why) {
    byId("why").textContent = `It begins plan ${frame.plan}. ${frame.why}`;
  } else {
    byId("why").textContent = `It keeps plan ${frame.plan}.`;
  }
  byId("totals").textContent =
    `So far: ${steps(frame.totalSteps)}, at a cost of ${number(frame.totalCost, 8)}.`;
  const moves = frame.pairs.slice(0, MOST_LISTED).map(
    (pair) => `${stateName(data.stateOfPair[pair])} [${data.actions[pair]}]`);
  if (frame.pairs.length > MOST_LISTED) moves.push("…");
  byId("path").textContent = `Path: ${[...moves, stateName(frame.last)].join(" → ")}`;
}

function fillTable(frame) {
  const { values, policy } = frame.beliefs;
  const counts = data.states.map(() => 0);
  frame.states.forEach((state) => counts[state]++);
  byId("states").replaceChildren();
  data.states.forEach((name, state) => {
    const row = byId("states").insertRow();
    const pair = policy?.[state];
    const action = policy ? data.actions[pair] + (isWorse(pair) ? " (not optimal)" : "") : "–";
    const cells = [name, number(values?.[state]), number(data.optimalValues[state]), action];
    for (const text of [...cells, counts[state] || ""]) row.insertCell().textContent = text;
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

function nearestGoal([x, y]) {
  const centres = data.map.goals.flatMap((row, r) =>
    row.flatMap((isGoal, c) => (isGoal ? [[100 * c + 50, 100 * r + 50]] : [])));
  const distance = ([a, b]) => Math.hypot(a - x, b - y);
  return centres.sort((first, second) => distance(first) - distance(second))[0] ?? [x, y];
}

function drawPath(frame) {
  const points = frame.states.map(centre);
  points.push(frame.last === goal ? nearestGoal(points.at(-1)) : centre(frame.last));
  draw("polyline", {
    points: points.join(" "), fill: "none", stroke: "#f5c374", "stroke-width": 12,
    "stroke-linejoin": "round", "stroke-linecap": "round",
  });
  draw("circle", { cx: points[0][0], cy: points[0][1], r: 20, fill: "#f5c374" });
}

function drawBeliefs({ values, policy }) {
  data.states.forEach((_, state) => {
    if (!data.map.shown[state]) return;
    const [x, y] = centre(state);
    draw("text", { x, y: y - 27, "font-size": 17, fill: "#0072b2" }, number(values?.[state], 3));
    draw("text", { x, y: y + 40, "font-size": 17 }, number(data.optimalValues[state], 3));
    const [down, right] = (policy && data.map.arrows[data.actions[policy[state]]]) ?? [0, 0];
    if (!down && !right) return;
    draw("path", {
      d: "M-16 0H15M6 -8L15 0L6 8", fill: "none", "stroke-width": 3.5,
      stroke: isWorse(policy[state]) ? "#c62800" : "black",
      transform: `translate(${x} ${y}) rotate(${(Math.atan2(down, right) * 180) / Math.PI})`,
    });
  });
}

function show() {
  const frame = data.frames[slider.value - 1];
  tell(frame, slider.value - 1);
  fillTable(frame);
  if (!data.map) return;
  byId("map").replaceChildren();
  drawCells();
  drawPath(frame);
  drawBeliefs(frame.beliefs);
}

slider.addEventListener("input", show);
document.addEventListener("keydown", (event) => {
  const change = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!change || event.altKey || event.metaKey) return;
  event.preventDefault(); // or the slider, if it has the focus, would move twice
  slider.value = Number(slider.value) + change;
  show();
});
show();
