// Draws the source and the processors, and lets the reader step through the recorded messages.
"use strict";

const { topology, processors, rounds } = JSON.parse(byId("network").dataset.network);
const WIDTH = 560;
const RADIUS = processors.length > 15 ? 11 : 17;
const FLIGHT_MS = 450;

function byId(id) {
  return document.getElementById(id);
}

function draw(parent, tag, attributes, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

// Positions by node number. The source is node 0.
function layOut() {
  if (topology === "tree") {
    const place = (_, index) => {
      const depth = Math.floor(Math.log2(index + 1));
      const across = (index + 1 - 2 ** depth + 0.5) / 2 ** depth;
      return { x: WIDTH * across, y: 34 + 76 * depth };
    };
    return [{ x: 44, y: 34 }, ...processors.map(place)];
  }
  const place = (_, index) => {
    const angle = (2 * Math.PI * index) / processors.length;
    return { x: 305 + 200 * Math.sin(angle), y: 150 - 120 * Math.cos(angle) };
  };
  return [topology === "star" ? { x: 305, y: 150 } : { x: 44, y: 34 }, ...processors.map(place)];
}

function isLinked(low, high) {
  if (topology === "tree") return low === high >> 1;
  return topology === "mesh" ? low > 0 || high === 1 : low === 0;
}

function drawNetwork(picture, places) {
  picture.setAttribute("viewBox", `0 0 ${WIDTH} ${Math.max(...places.map((at) => at.y)) + 42}`);
  places.forEach((end, high) => {
    places.slice(0, high).forEach((start, low) => {
      // The source has a link to every processor; drawing them all would hide the others.
      if (!isLinked(low, high)) return;
      const kind = low === 0 ? "link to-source" : "link";
      draw(picture, "line", { class: kind, x1: start.x, y1: start.y, x2: end.x, y2: end.y });
    });
  });
  const routes = draw(picture, "g", {});
  const nodes = places.map(({ x, y }, number) => {
    const node = draw(picture, "g", { class: "node", transform: `translate(${x} ${y})` });
    if (number === 0) {
      draw(node, "rect", { x: -32, y: -15, width: 64, height: 30, rx: 8 });
      draw(node, "text", { dy: 4 }, "source");
      return node;
    }
    const { name } = processors[number - 1];
    draw(node, "title", {}, name);
    draw(node, "circle", { r: RADIUS });
    draw(node, "circle", { class: "fill", r: RADIUS, pathLength: 1, transform: "rotate(-90)" });
    draw(node, "text", { dy: 4 }, number);
    if (processors.length <= 15 && name !== String(number)) {
      const letters = [...name];
      const short = letters.length > 10 ? `…${letters.slice(-9).join("")}` : name;
      draw(node, "text", { class: "label", dy: RADIUS + 15 }, short);
    }
    return node;
  });
  return { routes, nodes };
}

// A curve from rim to rim, bowed so that a message and its answer take different paths.
function route(from, to) {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const bend = { x: from.x + dx / 2 + dy / 8, y: from.y + dy / 2 - dx / 8 };
  const rim = (at) => {
    const distance = Math.hypot(bend.x - at.x, bend.y - at.y);
    const share = Math.min(1, (at === places[0] ? 32 : RADIUS + 6) / distance);
    return `${at.x + (bend.x - at.x) * share} ${at.y + (bend.y - at.y) * share}`;
  };
  return `M${rim(from)}Q${bend.x} ${bend.y} ${rim(to)}`;
}

function showFills(fills) {
  fills.forEach((fill, index) => {
    nodes[index + 1].querySelector(".fill").setAttribute("stroke-dasharray", `${fill} 1`);
  });
}

function nameOf(node) {
  return node === 0 ? "source" : String(node);
}

function fly(path) {
  const dot = draw(routes, "circle", { id: "dot", r: 6 });
  dot.style.offsetPath = `path("${path}")`;
  if (!matchMedia("(prefers-reduced-motion: reduce)").matches) {
    dot.animate({ offsetDistance: ["0%", "100%"] }, { duration: FLIGHT_MS, easing: "ease-out" });
  }
}

function listRound(round, first) {
  const list = byId("messages");
  list.replaceChildren();
  rounds[round].messages.forEach(({ from, to, kind, text }, index) => {
    const line = draw(list, "li", {});
    draw(line, "span", {}, `${nameOf(from)} → ${nameOf(to)}`);
    draw(line, "b", {}, kind);
    draw(line, "span", {}, text);
    line.onclick = () => show(first + index);
  });
}

function show(wanted) {
  const before = steps[current];
  current = Math.max(0, Math.min(wanted, steps.length - 1));
  const { round, index, from, to, kind, text } = steps[current];
  const { number, messages } = rounds[round];
  const pathOf = (message) => route(places[message.from], places[message.to]);

  routes.replaceChildren();
  for (const sent of messages.slice(0, index)) draw(routes, "path", { class: "sent", d: pathOf(sent) });
  draw(routes, "path", { id: "route", d: pathOf(messages[index]) });
  fly(pathOf(messages[index]));
  nodes.forEach((node, at) => node.classList.toggle("active", at === from || at === to));
  if (followsFills) {
    const fills = processors.map(() => 0);
    for (const step of steps.slice(0, current + 1)) {
      for (const [processor, fill] of step.fills) fills[processor - 1] = fill;
    }
    showFills(fills);
  }

  if (before?.round !== round) listRound(round, current - index);
  const list = byId("messages");
  [...list.children].forEach((line, at) => line.classList.toggle("current", at === index));
  list.scrollTop = list.children[index].offsetTop - list.clientHeight / 2;
  byId("round").value = round + 1;
  byId("position").value = `Round ${number}, message ${index + 1} of ${messages.length}`;
  byId("caption").textContent = `${nameOf(from)} → ${nameOf(to)}, ${kind}: ${text}`;
  byId("previous").disabled = current === 0;
  byId("next").disabled = current === steps.length - 1;
}

function setPlaying(isPlaying) {
  clearInterval(player);
  const advance = () => (current < steps.length - 1 ? show(current + 1) : setPlaying(false));
  player = isPlaying ? setInterval(advance, FLIGHT_MS + 250) : undefined;
  byId("play").textContent = isPlaying ? "Pause" : "Play";
}

const places = layOut();
const { routes, nodes } = drawNetwork(byId("picture"), places);
const steps = rounds.flatMap(({ messages }, round) =>
  messages.map((message, index) => ({ ...message, round, index })),
);
// Otherwise the rings stay as the knapsacks end up.
const followsFills = steps.every((step) => step.fills);
let current = -1;
let player;

showFills(processors.map((processor) => processor.fill));
if (steps.length > 0) {
  byId("rings").textContent = followsFills ? "at this point" : "in the end";
  byId("previous").onclick = () => show(current - 1);
  byId("next").onclick = () => show(current + 1);
  byId("play").onclick = () => setPlaying(player === undefined);
  byId("round").oninput = ({ target }) => show(steps.findIndex((it) => it.round === target.value - 1));
  addEventListener("keydown", ({ key, target, altKey }) => {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (move && !altKey && target !== byId("round") && !byId("protocol").hidden) show(current + move);
  });
  show(0);
}
