// The data, and the few helpers that every part of the page uses.

const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const residueAt = (number) => data.residues[number - data.residues[0].number];
const COLOURS = {
  ...Object.fromEntries(data.grades.map((grade) => [grade.name, grade.colour])),
  fixed: data.grades[0].colour,
  unassigned: "#c9d0d7",
  "no amide": "#f0f2f4",
};
const gradeOf = (confidence) => data.grades.find((grade) => Number(confidence) >= grade.minimum).name;
const coloured = (kind) => `--colour: ${COLOURS[kind]}`;

// Children that are strings become text nodes, so nothing of the user's is ever parsed as markup.
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node[name] = value;
    else if (value !== undefined) node.setAttribute(name, value);
  }
  return put(node, children);
}
function put(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}
const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS(byId("hsqc").namespaceURI, tag), attributes, children);

// A heading that starts with ">" marks a column of numbers.
function table(headings, rows) {
  const side = (column) => ({ class: headings[column].startsWith(">") ? "number" : undefined });
  return html("table", {},
    html("thead", {}, html("tr", {}, headings.map((text, column) => html("th", side(column), text.replace(/^>/, ""))))),
    html("tbody", {}, rows.map((row) => html("tr", {}, row.map((cell, column) => html("td", side(column), cell))))));
}

const isNumber = (value) => typeof value === "number";
const ppm = (value, places = 2) => (isNumber(value) ? Number(value.toFixed(places)).toFixed(places).replace("-", "−") : "");
const signed = (value, places = 2) => (Number(value?.toFixed(places)) > 0 ? "+" : "") + ppm(value, places);
const position = (amide, heavy = "N") => `${heavy} ${ppm(amide.n)}, H ${ppm(amide.h, 3)}`;
const counted = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

function verdict(residue) {
  if (residue.status === "fixed") return "fixed by you";
  if (!residue.best) return residue.kind;
  return `${residue.assigned ? residue.kind : "candidate"} ${residue.best.confidence}`;
}

// Round values between two limits, about `wanted` of them.
function ticks(low, high, wanted) {
  const rough = (high - low) / wanted;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough * 0.75);
  const places = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const found = [];
  for (let index = Math.ceil(low / step); index * step <= high; index++) found.push([index * step, ppm(index * step, places)]);
  return found;
}

// The rows of PeakRow in __init__.py, as objects. A peak's key is the same in every part of the page.
const peakKey = (list, row) => `${list}:${row}`;
const peakPlace = (list, row, line) => `${data.sources[list]}, ${line ? `line ${line}` : `peak ${row + 1}`}`;
const readPeak = ([list, row, line, origin, label, shifts, chance, atoms]) =>
  ({ list, key: peakKey(list, row), number: line || row + 1, line, where: peakPlace(list, row, line) + origin, label, shifts, chance, atoms: atoms.split(",") });

const axisTitle = ([mass, element], transform) => svg("text", { class: "title", "text-anchor": "middle", transform },
  svg("tspan", { dy: -4, "font-size": 8.5 }, mass), svg("tspan", { dy: 4 }, `${element} (ppm)`));

function showTip(event, text) {
  const tip = byId("tip");
  tip.hidden = !text;
  tip.textContent = text ?? "";
  const fits = event.clientX + tip.offsetWidth + 30 < innerWidth;
  tip.style.left = `${Math.max(0, event.clientX + (fits ? 14 : -14 - tip.offsetWidth))}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight)}px`;
}
const standsFor = (residue, detail) => ({
  "data-residue": residue.number,
  onclick: () => select(residue.number),
  onmousemove: (event) => showTip(event, `${residue.name}: ${verdict(residue)}\n${detail}`.trim()),
  onmouseleave: showTip,
});
