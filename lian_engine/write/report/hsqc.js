// The labelled HSQC. As in a spectrum, both axes fall towards the top right.

const MARGIN = { left: 52, right: 8, top: 8, bottom: 42 };
const REACH = 12; // pixels from the pointer within which a peak answers
const NARROWEST = { h: 0.02, n: 0.2 }; // ppm
const plot = byId("hsqc");
const points = [
  ...data.otherPeaks.map((peak) => ({ ...peak, shape: "other", tip: `Unexplained: ${peak.where}` })),
  ...data.leftovers.map((left) => ({ ...left, shape: "leftover", tip: left.kind + (left.echoes && ` of ${left.echoes}`), residue: null })),
  ...data.residues.filter((residue) => residue.best).map((residue) => ({
    ...residue.best,
    residue,
    shape: residue.assigned ? "assigned" : "candidate",
    label: residue.name + (residue.assigned ? "" : "?"),
    tip: `${residue.name}: ${verdict(residue)}`,
  })),
].filter((point) => isNumber(point.n) && isNumber(point.h));
const whole = { h: extent("h", [6, 10], 0.2), n: extent("n", [102, 134], 1.2) };
let view = whole;
let area, drag;

// A stray peak at an impossible shift must not squeeze the amides into a corner.
function extent(axis, usual, padding) {
  const amide = (point) => point.shape !== "other" || (point.h > 5 && point.h < 13 && point.n > 95 && point.n < 140);
  const values = points.filter(amide).map((point) => point[axis]);
  return values.length ? [Math.min(...values) - padding, Math.max(...values) + padding] : usual;
}

const toX = (h) => area.x + ((view.h[1] - h) / (view.h[1] - view.h[0])) * area.width;
const toY = (n) => area.y + ((n - view.n[0]) / (view.n[1] - view.n[0])) * area.height;
const toShifts = ({ x, y }) => ({
  h: view.h[1] - ((x - area.x) / area.width) * (view.h[1] - view.h[0]),
  n: view.n[0] + ((y - area.y) / area.height) * (view.n[1] - view.n[0]),
});
const inView = (point) => ["h", "n"].every((axis) => point[axis] >= view[axis][0] && point[axis] <= view[axis][1]);

function drawHsqc() {
  const width = plot.getBoundingClientRect().width;
  const height = Math.min(720, Math.max(380, width * 0.74));
  area = { x: MARGIN.left, y: MARGIN.top, width: width - MARGIN.left - MARGIN.right, height: height - MARGIN.top - MARGIN.bottom };
  const shown = points.filter(inView).map((point) => Object.assign(point, { x: toX(point.h), y: toY(point.n) }));
  fill(plot, { viewBox: `0 0 ${width} ${height}` }, [
    hsqcAxes(),
    svg("clipPath", { id: "inside" }, svg("rect", area)),
    svg("g", { "clip-path": "url(#inside)" }, shown.map(peakMark), selectionMarks(), peakLabels(shown)),
    svg("rect", { class: "frame", ...area }),
  ]);
}

function hsqcAxes() {
  const [right, bottom] = [area.x + area.width, area.y + area.height];
  const title = (mass, element, transform) => svg("text", { class: "title", "text-anchor": "middle", transform },
    svg("tspan", { dy: -4, "font-size": 9 }, mass), svg("tspan", { dy: 4 }, `${element} (ppm)`));
  return [
    ticks(...view.h, area.width / 90).map(([h, text]) => [
      svg("line", { class: "grid", x1: toX(h), x2: toX(h), y1: area.y, y2: bottom }),
      svg("text", { class: "tick", x: toX(h), y: bottom + 16, "text-anchor": "middle" }, text)]),
    ticks(...view.n, area.height / 80).map(([n, text]) => [
      svg("line", { class: "grid", x1: area.x, x2: right, y1: toY(n), y2: toY(n) }),
      svg("text", { class: "tick", x: area.x - 6, y: toY(n) + 4, "text-anchor": "end" }, text)]),
    title("1", "H", `translate(${area.x + area.width / 2} ${bottom + 36})`),
    title("15", "N", `translate(12 ${area.y + area.height / 2}) rotate(-90)`),
  ];
}

function peakMark({ x, y, shape, residue }) {
  const look = { class: `peak ${shape}`, style: residue ? coloured(residue.kind) : undefined, "data-peak": residue?.number };
  if (shape === "leftover") return svg("path", { ...look, d: `M${x} ${y - 4}l4 4l-4 4l-4 -4z` });
  return svg("circle", { ...look, cx: x, cy: y, r: { other: 2.8, candidate: 3.6, assigned: 4.6 }[shape] });
}

function selectionMarks() {
  const ring = (amide, kind) => svg("circle", { class: kind, cx: toX(amide.h), cy: toY(amide.n), r: 9 });
  const line = (from, to) => svg("line", { class: "rival", x1: toX(from.h), y1: toY(from.n), x2: toX(to.h), y2: toY(to.n) });
  const rivals = (selected?.alternatives ?? []).filter((rival) => Number(rival.confidence) > 0);
  return [
    rivals.map((rival) => [ring(rival, "rival"), selected.best && line(selected.best, rival)]),
    selected?.best && ring(selected.best, "ring"),
  ];
}

// Each label takes the first place around its peak that covers nothing. The least sure choose first.
// A label that could be taken for a neighbour's stands further off, at the end of a line.
function peakLabels(shown) {
  const around = ({ x, y }, reach) => ({ x: x - reach, y: y - reach, width: 2 * reach, height: 2 * reach });
  const overlap = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
  const within = (box) => box.x > area.x && box.y > area.y && box.x + box.width < area.x + area.width && box.y + box.height < area.y + area.height;
  const rank = (point) => (point.residue === selected ? -1 : Number(point.confidence));
  const taken = shown.map((point) => around(point, 4.5));
  return shown.filter((point) => point.label).sort((a, b) => rank(a) - rank(b)).map((point) => {
    const chosen = point.residue === selected;
    const near = (box) => overlap(box, around(point, 80));
    const obstacles = taken.filter(near);
    const neighbours = shown.filter((other) => other !== point).map((other) => around(other, 13)).filter(near);
    const places = labelPlaces(point, chosen ? [12, 18, 28] : [7, 15, 26]).filter(within);
    const covers = (place, boxes) => boxes.some((box) => overlap(place, box));
    const place = places.find((each) => !covers(each, obstacles) && (each.leader || !covers(each, neighbours))) ?? (chosen && places[0]);
    if (!place) return null;
    taken.push(place);
    const text = { x: place.x + place.width / 2, y: place.y + 9, "text-anchor": "middle", "font-weight": chosen ? "bold" : undefined };
    return [place.leader && svg("line", { class: "leader", ...place.leader }), svg("text", { class: "label", ...text }, point.label)];
  });
}

function labelPlaces({ x, y, label }, gaps) {
  const [width, height] = [label.length * 7, 11];
  const sides = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 1], [-1, -1], [-1, 1]];
  return gaps.flatMap((gap) => sides.map(([across, down]) => {
    const [dx, dy] = [across, down].map((step) => step / Math.hypot(across, down));
    return {
      x: x + dx * gap + ((across - 1) * width) / 2,
      y: y + dy * gap + ((down - 1) * height) / 2,
      width,
      height,
      leader: gap > gaps[0] && { x1: x + dx * 2, y1: y + dy * 2, x2: x + dx * gap, y2: y + dy * gap },
    };
  }));
}

// Show these ranges, kept within the whole spectrum and no narrower than is of use.
function show(ranges) {
  view = Object.fromEntries(["h", "n"].map((axis) => {
    const [low, high] = [Math.min(...ranges[axis]), Math.max(...ranges[axis])];
    const span = Math.min(Math.max(high - low, NARROWEST[axis]), whole[axis][1] - whole[axis][0]);
    const start = Math.max(whole[axis][0], Math.min((low + high - span) / 2, whole[axis][1] - span));
    return [axis, [start, start + span]];
  }));
  drawHsqc();
}
const mapView = (change) => ({ h: view.h.map((edge) => change(edge, "h")), n: view.n.map((edge) => change(edge, "n")) });
const middle = () => toShifts({ x: area.x + area.width / 2, y: area.y + area.height / 2 });
const zoom = (factor, about) => show(mapView((edge, axis) => about[axis] + (edge - about[axis]) / factor));
const move = (from, to) => show(mapView((edge, axis) => edge + from[axis] - to[axis]));

function pointer(event) {
  const frame = plot.getBoundingClientRect();
  return { x: event.clientX - frame.left, y: event.clientY - frame.top };
}

// The nearest peak, and any that lie hidden under it.
function peaksAt(at) {
  const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
  const near = points.filter((point) => inView(point) && distance(point, at) < REACH).reverse();
  near.sort((a, b) => distance(a, at) - distance(b, at));
  return near.filter((point) => distance(point, near[0]) < 4).slice(0, 4);
}

plot.onpointerdown = (event) => {
  if (event.button) return;
  drag = { from: pointer(event), moves: event.shiftKey };
  plot.setPointerCapture(event.pointerId);
};
plot.onpointermove = (event) => {
  const at = pointer(event);
  showTip(event, drag ? "" : peaksAt(at).map((point) => `${point.tip}\n${position(point)}`).join("\n\n"));
  if (drag?.moves) {
    move(toShifts(drag.from), toShifts(at));
    drag.from = at;
  } else if (drag) {
    drag.box ??= plot.appendChild(svg("rect", { class: "box" }));
    const { x, y } = drag.from;
    fill(drag.box, { x: Math.min(x, at.x), y: Math.min(y, at.y), width: Math.abs(x - at.x), height: Math.abs(y - at.y) }, []);
  }
};
plot.onpointerup = (event) => {
  const [ended, at] = [drag, pointer(event)];
  plot.onpointercancel();
  if (!ended || ended.moves) return;
  if (Math.min(Math.abs(at.x - ended.from.x), Math.abs(at.y - ended.from.y)) > 8) {
    const [a, b] = [toShifts(ended.from), toShifts(at)];
    return show({ h: [a.h, b.h], n: [a.n, b.n] });
  }
  // Clicking again goes on to the next of several overlapped residues.
  const residues = peaksAt(at).map((point) => point.residue).filter(Boolean);
  if (residues.length) select(residues[(residues.indexOf(selected) + 1) % residues.length].number);
};
plot.onpointercancel = () => {
  drag?.box?.remove();
  drag = undefined;
};
plot.onpointerleave = showTip;
plot.ondblclick = byId("zoom-reset").onclick = () => show(whole);
plot.addEventListener("wheel", (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  zoom(Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 150), toShifts(pointer(event)));
}, { passive: false });
byId("zoom-in").onclick = () => zoom(1.6, selected.best && inView(selected.best) ? selected.best : middle());
byId("zoom-out").onclick = () => zoom(1 / 1.6, middle());
selectionListeners.push(() => (selected.best && !inView(selected.best) ? move(selected.best, middle()) : drawHsqc()));

function drawHsqcLegend() {
  const key = (mark, text) => html("li", {}, svg("svg", { width: 14, height: 14 }, mark), text);
  const names = { assigned: "assigned, coloured by confidence", candidate: "candidate, not assigned", leftover: "leftover", other: "unexplained" };
  const present = Object.keys(names).filter((shape) => points.some((point) => point.shape === shape));
  put(byId("hsqc-legend"),
    present.map((shape) => key(peakMark({ x: 7, y: 7, shape, residue: { kind: shape === "candidate" ? "guess" : "sure" } }), names[shape])),
    key(svg("circle", { class: "rival", cx: 7, cy: 7, r: 6 }), "alternative for the selected residue"));
}
