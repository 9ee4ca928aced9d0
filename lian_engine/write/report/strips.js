// The strips of the selected residue between its neighbours', in one panel for each kind of upright axis.

const PANELS = {
  aliphatic: { axis: ["13", "C"], height: 440 },
  carbonyl: { axis: ["13", "C′"], height: 200 },
  nitrogen: { axis: ["15", "N"], height: 260 },
  proton: { axis: ["1", "H"], height: 380 },
};
// In pixels. If the strips do not fit, the plot scrolls beside its axes.
const STRIPS = { axis: 44, heading: 28, above: 18, below: 38, between: 14, narrowest: 46, widest: 88, beside: 9 };
const MOST_STEPS = 6; // by which the user can raise the lowest contour

const stripPanels = data.strips.panels.map((panel) => ({ ...panel, ...PANELS[panel.kind], series: panel.series.map(readSeries) }));
const allSeries = stripPanels.flatMap((panel) => panel.series);
let contoursRaised = 0;

// A strip has room for its longest label. Protons lie close together, so their labels need room on both sides.
const narrowestOf = ({ kind, series }) =>
  Math.max(STRIPS.narrowest, ...series.map(({ widestLabel }) => (kind === "proton" ? 2 * (widestLabel + STRIPS.beside) : widestLabel + 2)));

async function startStrips() {
  byId("strips-section").hidden = !allSeries.length;
  if (!allSeries.length) return;
  const isUsual = (series) => stripPanels.some((panel, at) => panel.series.includes(series) && (panel.kind !== "proton" || at === 0));
  allSeries.forEach((series) => (series.isShown = isUsual(series)));
  put(byId("strips-hint"), data.spinSystems ? "The carbons of the selected residue's spin system, between its neighbours'." : [
    `The selected residue between its neighbours. Each strip is ${data.strips.width} ppm of H wide, on its amide's N plane.`,
    html("span", { class: "screen" }, " Hover over a peak or a link.")]);
  put(byId("strip-lists"), allSeries.map(seriesButton));
  for (const [id, by] of [["contours-more", -1], ["contours-fewer", 1]]) byId(id).onclick = () => { contoursRaised += by; drawStrips(); };
  keep("contours", () => contoursRaised || "", (text) => (contoursRaised = Math.max(-2 * MOST_STEPS, Math.min(MOST_STEPS, parseInt(text) || 0))));
  keep("lists", () => (allSeries.every((series) => series.isShown === isUsual(series)) ? "" : allSeries.map((series) => Number(series.isShown)).join("")), (text) => {
    allSeries.forEach((series, at) => (series.isShown = text.length === allSeries.length ? text[at] === "1" : isUsual(series)));
    drawStrips();
  });
  selectionListeners.push(drawStrips);
  addEventListener("resize", drawStrips);

  const faults = [...data.strips.faults];
  const packed = allSeries.map((series) => series.points).filter(Boolean);
  if (packed.length && !window.DecompressionStream) faults.push("This browser is too old to draw the contours, so the strips show only the peaks.");
  put(byId("strip-faults"), faults.map((text) => html("p", { class: "fault" }, text)));
  if (packed.length && window.DecompressionStream) await Promise.all(packed.map(unpackPoints)).then(drawStrips);
  byId("strips").setAttribute("aria-busy", false);
}

function seriesButton(series) {
  const isTwin = allSeries.some((other) => other.name === series.name && other.source !== series.source);
  const isAxis = allSeries.some((other) => other.name === series.name && other.roles[0] !== series.roles[0]);
  const toggle = () => {
    series.isShown = !series.isShown;
    drawStrips();
  };
  return html("button", { title: series.source, onclick: toggle },
    isTwin ? series.source : series.name, isAxis && `: ${series.roles[0].replace("-1", "")}`);
}

function showLists(lists) {
  allSeries.forEach((series) => (series.isShown ||= lists.includes(series.list)));
  if (allSeries.length) drawStrips();
}

// The selected residue's amides, of which the strips show one. The row stays if it has none, so that the page stands still.
function drawAmideButtons() {
  const row = byId("strip-amides");
  const focused = [...row.children].indexOf(document.activeElement);
  const button = (amide, rank) => html("button", { "aria-pressed": rank === shownRank, title: amide && position(amide), onclick: () => setSelection(selected, rank) },
    !amide ? "No amide" : rank ? `Rival ${rank}: ${amide.confidence}${amide.holder === null ? ", free" : `, now ${residueAt(amide.holder).name}`}` : `Best: ${amide.confidence}`);
  put(row, selected.alternatives.length ? amidesOf(selected).map(button) : html("span", {}, "No other amide competes."));
  row.children[focused]?.focus({ preventScroll: true });
}

function drawStrips() {
  const panels = stripPanels.map((panel) => ({ ...panel, series: panel.series.filter((series) => series.isShown), hidden: panel.series.filter((series) => !series.isShown) }))
    .filter((panel) => panel.series.length);
  const most = Math.max(1, ...panels.map((panel) => panel.series.length));
  const frame = byId("strips").parentNode;
  const room = Math.floor((byId("strips-hint").clientWidth - STRIPS.axis - 3 * STRIPS.between) / 3);
  const each = Math.max(...panels.map((panel) => panel.series.length * narrowestOf(panel)), Math.min(room, Math.max(2, most) * STRIPS.widest));
  const columns = [-1, 0, 1].map((by, at) =>
    ({ ...withAmide(residueAt(selected.number + by), by ? 0 : shownRank), x: STRIPS.between / 2 + at * (each + STRIPS.between), width: each }));
  let top = STRIPS.heading;
  const drawn = panels.map((panel) => {
    const area = { y: top + STRIPS.above, height: panel.height };
    top += STRIPS.above + panel.height + STRIPS.below;
    return stripPanel(panel, columns, area);
  });
  const width = 3 * (each + STRIPS.between);
  const chosen = { x: columns[1].x - STRIPS.between / 2 + 2, width: each + STRIPS.between - 4, y: 0, height: top - 6, rx: 6 };
  const sized = (across) => ({ width: across, height: top, viewBox: `0 0 ${across} ${top}` });
  fill(byId("strips"), sized(width), [svg("rect", { class: shownRank ? "middle other-amide" : "middle", ...chosen }), columns.map(stripHeading), drawn.map((panel) => panel.nodes)]);
  fill(byId("strip-axes"), sized(STRIPS.axis), drawn.map((panel) => panel.axis));
  byId("strip-plot").style = `--axis: ${STRIPS.axis}; --width: ${STRIPS.axis + width}; --height: ${top}`; // to fit it on paper
  frame.scrollLeft = chosen.x + (chosen.width - frame.clientWidth) / 2;

  drawAmideButtons();
  allSeries.forEach((series, at) => byId("strip-lists").children[at].setAttribute("aria-pressed", series.isShown));
  const hasContours = panels.some((panel) => panel.series.some((series) => series.points?.codes));
  const canGoLower = contoursRaised > 0 || drawn.some((panel) => panel.strips.some((strip) => strip.canGoLower));
  Object.assign(byId("contours-more"), { hidden: !hasContours, disabled: !canGoLower });
  Object.assign(byId("contours-fewer"), { hidden: !hasContours, disabled: contoursRaised >= MOST_STEPS });
  put(byId("strips-legend"), stripKeys(panels.flatMap((panel) => panel.series), hasContours));
}

function stripHeading({ residue, amide, rank, isAssigned, x, width }) {
  if (!residue) return null;
  const name = residue.name + (amide && !isAssigned ? "?" : "");
  const text = width > 170 && amide ? ` ${rank ? `rival ${amide.confidence}` : verdict(residue)}` : "";
  return svg("g", { class: "strip-heading", ...standsFor(residue, residue.note) },
    svg("rect", { style: coloured(rank ? gradeOf(amide.confidence) : residue.kind), x, y: 21, width, height: 3 }),
    svg("text", { class: "title", x: x + width / 2, y: 16, "text-anchor": "middle" }, svg("tspan", { "font-weight": "bold" }, name), svg("tspan", { class: "tick" }, text)));
}

function stripPanel(panel, columns, area) {
  const { series, hidden, span: [low, high] } = panel;
  const toY = (shift) => area.y + ((shift - low) / (high - low)) * area.height;
  const marks = ticks(low, high, area.height / 50);
  const sides = columns.map((column) => {
    const each = Math.min(column.width / series.length, Math.max(STRIPS.widest, narrowestOf(panel)));
    const left = column.x + (column.width - each * series.length) / 2;
    const stripsOf = (lists) => (column.amide ? lists.map((one, at) => new Strip(one, column, { ...area, x: left + at * each, width: each }, toY)) : []);
    return { ...column, strips: stripsOf(series), hidden: stripsOf(hidden) };
  });
  const [strips, found] = [sides.flatMap((side) => side.strips), atomKeys()];
  const links = [...stripLinks(sides[0], sides[1]), ...stripLinks(sides[1], sides[2])];
  const linePoints = links.flatMap((link) => link.points);
  const axis = [
    marks.map(([shift, text]) => svg("text", { class: "tick", x: STRIPS.axis - 1, y: toY(shift) + 4, "text-anchor": "end" }, text)),
    axisTitle(panel.axis, `translate(13 ${area.y + area.height / 2}) rotate(-90)`),
  ];
  const nodes = [
    columns.map((column) => !column.amide && missingStrip(column, area)),
    strips.map(({ box, right }) => [
      svg("rect", { fill: "white", ...box }),
      marks.map(([shift]) => svg("line", { class: "grid", x1: box.x, x2: right, y1: toY(shift), y2: toY(shift) }))]),
    strips.map((strip) => strip.ground(contoursRaised)),
    links.map((link) => link.node),
    strips.map((strip) => strip.peaks(found, linePoints)),
  ];
  return { axis, nodes, strips };
}

function missingStrip({ residue, x, width }, area) {
  const reason = !residue ? "End of the chain" : residue.type === "P" ? "Proline" : residue.kind === "no amide" ? "No amide" : "Unassigned";
  return [
    residue && svg("rect", { class: "missing", x, width, ...area }),
    svg("text", { class: "tick reason", x: x + width / 2, y: area.y + area.height / 2, "text-anchor": "middle" }, reason),
  ];
}

// The keys to what the shown lists can hold. They do not change with the residue, so that the page stands still.
function stripKeys(shown, hasContours) {
  const has = (test) => shown.some((series) => series.peaks.some(test));
  const line = (look) => svg("line", { class: `join ${look}`, x1: 0, x2: 14, y1: 7, y2: 7 });
  const ring = (sign) => svg("circle", { class: hasContours ? `contour ${sign}` : `halo ${sign}`, cx: 7, cy: 7, r: 6 });
  const origins = Object.keys(ORIGINS).filter((origin) => has((peak) => peak.origin === origin));
  return [
    (hasContours || has((peak) => peak.sign === "negative")) && ["positive", "negative"].map((sign) => legendKey(ring(sign), sign)),
    !data.spinSystems && origins.map((origin) => legendKey(stripMark(origin, 7, 7, ""), ORIGINS[origin].name)),
    origins.length > 0 && legendKey(stripMark(origins[0], 7, 7, "foreign"), "another residue's"),
    legendKey(line("good"), "link"),
    legendKey(line("tentative"), "link of a candidate or a rival"),
    legendKey(line("elsewhere"), "link to a peak that is not on show"),
    legendKey(line("poor"), `link off by over ${data.poorLink} ppm`),
    legendKey(line("open"), "no peak with that label"),
    hasContours && html("li", {}, "σ: the lowest contour, in deviations of the noise"),
  ];
}
