// The strips of the selected residue between its neighbours', in one panel for each kind of upright axis.

const PANELS = {
  aliphatic: { axis: ["13", "C"], height: 440 },
  carbonyl: { axis: ["13", "C′"], height: 200 },
  nitrogen: { axis: ["15", "N"], height: 260 },
  proton: { axis: ["1", "H"], height: 380 },
};
// In pixels. Narrower strips have no room for a label, so the plot scrolls instead, beside its axes.
const STRIPS = { axis: 44, heading: 28, above: 18, below: 38, between: 14, narrowest: 46, widest: 88 };
const MOST_STEPS = 6; // by which the user can raise the lowest contour

const stripPanels = data.strips.panels.map((panel) => ({ ...panel, ...PANELS[panel.kind], series: panel.series.map(readSeries) }));
const allSeries = stripPanels.flatMap((panel) => panel.series);
let contoursRaised = 0;

async function startStrips() {
  byId("strips-section").hidden = !allSeries.length;
  if (!allSeries.length) return;
  for (const panel of stripPanels) panel.series.forEach((series) => (series.isShown = panel.kind !== "proton" || panel === stripPanels[0]));
  put(byId("strips-hint"), data.spinSystems ? "The carbons of the selected residue's spin system, between its neighbours'." :
    `The selected residue between its neighbours. Each strip is ${data.strips.width} ppm of H wide, on its amide's N plane. Hover over a peak or a link.`);
  put(byId("strip-lists"), allSeries.map(seriesButton));
  byId("strips-previous").onclick = () => select(selected.number - 1, byId("residue").classList.contains("chosen"));
  byId("strips-next").onclick = () => select(selected.number + 1, byId("residue").classList.contains("chosen"));
  for (const [id, step] of [["contours-more", -1], ["contours-fewer", 1]]) byId(id).onclick = () => { contoursRaised += step; drawStrips(); };
  selectionListeners.push(drawStrips);
  addEventListener("resize", drawStrips);
  drawStrips();

  const faults = [...data.strips.faults];
  const packed = allSeries.map((series) => series.points).filter(Boolean);
  if (window.DecompressionStream) await Promise.all(packed.map(unpackPoints));
  else if (packed.length) faults.push("This browser is too old to draw the contours, so the strips show only the peaks.");
  put(byId("strip-faults"), faults.map((text) => html("p", { class: "fault" }, text)));
  if (packed.length) drawStrips();
  byId("strips").setAttribute("aria-busy", false);
}

function seriesButton(series) {
  const isTwin = allSeries.some((other) => other.name === series.name && other.source !== series.source);
  const isAxis = allSeries.some((other) => other.name === series.name && other.roles[0] !== series.roles[0]);
  const toggle = (event) => {
    series.isShown = !series.isShown;
    event.currentTarget.setAttribute("aria-pressed", series.isShown);
    drawStrips();
  };
  return html("button", { "aria-pressed": series.isShown, title: series.source, onclick: toggle },
    isTwin ? series.source : series.name, isAxis && `: ${series.roles[0].replace("-1", "")}`);
}

function drawStrips() {
  const panels = stripPanels.map((panel) => ({ ...panel, series: panel.series.filter((series) => series.isShown) })).filter((panel) => panel.series.length);
  const most = Math.max(1, ...panels.map((panel) => panel.series.length));
  const frame = byId("strips").parentNode;
  const room = Math.floor((byId("strip-plot").clientWidth - STRIPS.axis - 3 * STRIPS.between) / 3);
  const each = Math.max(most * STRIPS.narrowest, Math.min(room, Math.max(2, most) * STRIPS.widest));
  const columns = [-1, 0, 1].map((step, at) => ({ residue: residueAt(selected.number + step), x: STRIPS.between / 2 + at * (each + STRIPS.between), width: each }));
  let top = STRIPS.heading;
  const drawn = panels.map((panel) => {
    const area = { y: top + STRIPS.above, height: panel.height };
    top += STRIPS.above + panel.height + STRIPS.below;
    return stripPanel(panel, columns, area);
  });
  const width = 3 * (each + STRIPS.between);
  const chosen = { x: columns[1].x - STRIPS.between / 2 + 2, width: each + STRIPS.between - 4, y: 0, height: top - 6, rx: 6 };
  fill(byId("strips"), { width, height: top }, [svg("rect", { class: "middle", ...chosen }), columns.map(stripHeading), drawn.map((panel) => panel.nodes)]);
  fill(byId("strip-axes"), { width: STRIPS.axis, height: top }, drawn.map((panel) => panel.axis));
  frame.scrollLeft = chosen.x + (chosen.width - frame.clientWidth) / 2;

  byId("strips-previous").disabled = !columns[0].residue;
  byId("strips-next").disabled = !columns[2].residue;
  const hasContours = panels.some((panel) => panel.series.some((series) => series.points?.codes));
  const canGoLower = contoursRaised > 0 || drawn.some((panel) => panel.strips.some((strip) => strip.canGoLower));
  Object.assign(byId("contours-more"), { hidden: !hasContours, disabled: !canGoLower });
  Object.assign(byId("contours-fewer"), { hidden: !hasContours, disabled: contoursRaised >= MOST_STEPS });
  put(byId("strips-legend"), stripKeys(panels.flatMap((panel) => panel.series), hasContours));
}

function stripHeading({ residue, x, width }) {
  if (!residue) return null;
  const name = residue.name + (residue.best && !residue.assigned ? "?" : "");
  const text = width > 170 && residue.best ? ` ${verdict(residue)}` : "";
  return svg("g", { class: "strip-heading", ...standsFor(residue, residue.note) },
    svg("rect", { style: coloured(residue.kind), x, y: 21, width, height: 3 }),
    svg("text", { class: "title", x: x + width / 2, y: 16, "text-anchor": "middle" }, svg("tspan", { "font-weight": "bold" }, name), svg("tspan", { class: "tick" }, text)));
}

function stripPanel({ series, span: [low, high], axis: [mass, element] }, columns, area) {
  const toY = (shift) => area.y + ((shift - low) / (high - low)) * area.height;
  const marks = ticks(low, high, area.height / 50);
  const strips = columns.map(({ residue, x, width }) => {
    const each = Math.min(width / series.length, STRIPS.widest);
    const left = x + (width - each * series.length) / 2;
    return residue?.best ? series.map((one, at) => new Strip(one, residue, { ...area, x: left + at * each, width: each }, toY)) : [];
  });
  const axis = [
    marks.map(([shift, text]) => svg("text", { class: "tick", x: STRIPS.axis - 1, y: toY(shift) + 4, "text-anchor": "end" }, text)),
    svg("text", { class: "title", "text-anchor": "middle", transform: `translate(13 ${area.y + area.height / 2}) rotate(-90)` },
      svg("tspan", { dy: -4, "font-size": 9 }, mass), svg("tspan", { dy: 4 }, `${element} (ppm)`)),
  ];
  const nodes = [
    columns.map((column) => !column.residue?.best && missingStrip(column, area)),
    strips.flat().map(({ box, right }) => [
      svg("rect", { fill: "white", ...box }),
      marks.map(([shift]) => svg("line", { class: "grid", x1: box.x, x2: right, y1: toY(shift), y2: toY(shift) }))]),
    strips.flat().map((strip) => strip.ground(contoursRaised)),
    stripLinks(strips[0], strips[1]),
    stripLinks(strips[1], strips[2]),
    strips.flat().map((strip) => strip.peaks()),
  ];
  return { axis, nodes, strips: strips.flat() };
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
    data.residues.some((residue) => residue.status === "candidate") && legendKey(line("tentative"), "link of a candidate"),
    legendKey(line("poor"), `link off by over ${data.poorLink} ppm`),
    legendKey(line("open"), "no matching peak"),
    hasContours && html("li", {}, "σ: the lowest contour, in deviations of the noise"),
  ];
}
