// Secondary shifts along the chain, under the helices and strands that they imply.

const SERIES = {
  "CA − CB": { of: ({ secondary: { CA, CB }, type }) => (type === "G" ? CA : CA - CB), rises: "helices", falls: "strands" },
  CA: { of: ({ secondary }) => secondary.CA, rises: "helices", falls: "strands" },
  CB: { of: ({ secondary }) => secondary.CB, rises: "strands", falls: "helices" },
  C: { of: ({ secondary }) => secondary.C, rises: "helices", falls: "strands" },
};
const CHART = { left: 34, band: 22, height: 130, below: 30, narrowestBar: 5.5 };
const hasValues = (name) => data.residues.some((residue) => residue.type !== "G" && Number.isFinite(SERIES[name].of(residue)));
let series = Object.keys(SERIES).find(hasValues);
keep("secondary", () => (series === Object.keys(SERIES).find(hasValues) ? "" : series), (name) => {
  series = Object.keys(SERIES).filter(hasValues).find((each) => each === name) ?? Object.keys(SERIES).find(hasValues);
  drawSecondary();
});

// One residue's shifts say little, so a helix needs a whole turn and a strand two residues.
const SHORTEST = { helix: 4, strand: 2 };
const elements = findElements(data.residues);

function findElements(residues) {
  const runs = [];
  residues.forEach((residue, index) => {
    if (!SHORTEST[residue.structure]) return;
    if (residues[index - 1]?.structure === residue.structure) runs.at(-1).last = residue;
    else runs.push({ kind: residue.structure, first: residue, last: residue });
  });
  return runs.filter(({ kind, first, last }) => last.number - first.number + 1 >= SHORTEST[kind]);
}

function drawSecondary() {
  if (!series) return put(byId("secondary-hint"), "No carbon is assigned, so there are no secondary shifts.");
  put(byId("secondary-atoms"), Object.keys(SERIES).filter(hasValues).map((name) =>
    html("button", { "aria-pressed": name === series, onclick: () => { series = name; drawSecondary(); } }, name)));
  put(byId("secondary-hint"), `Shift minus random coil, in ppm, corrected for referencing and deuteration. ` +
    `${series} rises in ${SERIES[series].rises} and falls in ${SERIES[series].falls}. Bars are coloured by confidence, and grey where the amide is not assigned.`);
  const width = byId("secondary").clientWidth;
  const rows = Math.ceil((data.residues.length * CHART.narrowestBar) / (width - CHART.left));
  const perRow = Math.ceil(data.residues.length / rows);
  const largest = Math.max(...data.residues.map(SERIES[series].of).filter(Number.isFinite).map(Math.abs));
  const limit = Math.min(10, Math.max(2, 2 * Math.ceil(largest / 2)));
  put(byId("secondary"), Array.from({ length: rows }, (_, row) =>
    secondaryRow(data.residues.slice(row * perRow, (row + 1) * perRow), (width - CHART.left - 10) / perRow, width, limit)));
  put(byId("structure"), ["helix", "strand"].map(structureLine));
  markSelection();
}

function secondaryRow(residues, step, width, limit) {
  const x = (residue) => CHART.left + (residue.number - residues[0].number) * step;
  const y = (value) => CHART.band + (CHART.height / 2) * (1 - Math.max(-1, Math.min(1, value / limit)));
  const right = CHART.left + residues.length * step;
  const every = step > 20 ? 2 : 10;
  return svg("svg", { viewBox: `0 0 ${width} ${CHART.band + CHART.height + CHART.below}` },
    [-1, -0.5, 0, 0.5, 1].map((share) => [
      svg("line", { class: share ? "grid" : "frame", x1: CHART.left, x2: right, y1: y(share * limit), y2: y(share * limit) }),
      svg("text", { class: "tick", x: CHART.left - 6, y: y(share * limit) + 4, "text-anchor": "end" }, signed(share * limit, 0))]),
    svg("line", { class: "frame", x1: CHART.left, x2: right, y1: 9, y2: 9 }),
    elements.filter(({ first, last }) => last.number >= residues[0].number && first.number <= residues.at(-1).number)
      .map(({ kind, first, last }) => structureMark(kind, Math.max(CHART.left, x(first)), Math.min(right, x(last) + step))),
    residues.map((residue) => {
      const value = SERIES[series].of(residue);
      const known = Number.isFinite(value);
      const bar = { x: x(residue) + step * 0.1, width: step * 0.8, y: y(Math.max(0, value)), height: Math.abs(y(value) - y(0)) };
      const detail = `${known ? `${series} ${signed(value)} ppm` : ""}\n${residue.structure}`.trim();
      return [
        known && svg("rect", { class: "bar", style: coloured(residue.assigned ? residue.kind : "unassigned"), ...bar }),
        residue.number % every === 0 &&
          svg("text", { class: "tick", x: x(residue) + step / 2, y: y(-limit) + 15, "text-anchor": "middle" }, ppm(residue.number, 0)),
        svg("rect", { class: "column", x: x(residue), width: step, y: 0, height: y(-limit), ...standsFor(residue, detail) }),
      ];
    }));
}

function structureMark(kind, start, end) {
  if (kind === "helix") return svg("rect", { class: kind, x: start, width: end - start, y: 3, height: 12, rx: 6 });
  return svg("path", { class: kind, d: `M${start} 5.5H${Math.max(start, end - 8)}V1L${end} 9L${Math.max(start, end - 8)} 17V12.5H${start}z` });
}

function structureLine(kind) {
  const spans = elements.filter((run) => run.kind === kind).map(({ first, last }) => `${first.name}–${last.name}`);
  return html("div", {}, html("b", { class: kind }, kind === "helix" ? "Helix " : "Strand "), spans.join(", ") || "none");
}
