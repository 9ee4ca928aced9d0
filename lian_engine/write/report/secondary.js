// Secondary shifts along the chain, under the helices and strands that they imply.

const SERIES = {
  "CA − CB": { of: ({ secondary: { CA, CB }, type }) => (type === "G" ? CA : CA - CB), rises: "helices", falls: "strands" },
  CA: { of: ({ secondary }) => secondary.CA, rises: "helices", falls: "strands" },
  CB: { of: ({ secondary }) => secondary.CB, rises: "strands", falls: "helices" },
  C: { of: ({ secondary }) => secondary.C, rises: "helices", falls: "strands" },
};
const hasValues = (name) => data.residues.some((residue) => residue.type !== "G" && Number.isFinite(SERIES[name].of(residue)));
let series = Object.keys(SERIES).find(hasValues);
keep("secondary", () => (series === Object.keys(SERIES).find(hasValues) ? "" : series), (name) => {
  series = Object.keys(SERIES).filter(hasValues).find((each) => each === name) ?? Object.keys(SERIES).find(hasValues);
  drawSecondary();
});

// One residue's shifts say little, so a helix needs a whole turn and a strand two residues.
const SHORTEST = { helix: 4, strand: 2 };
const elements = stretchesBy((residue) => residue.structure).filter(({ kind, first, last }) => last - first + 1 >= SHORTEST[kind]);

function drawSecondary() {
  if (!series) return put(byId("secondary-hint"), "No carbon is assigned, so there are no secondary shifts.");
  put(byId("secondary-atoms"), Object.keys(SERIES).filter(hasValues).map((name) =>
    html("button", { "aria-pressed": name === series, onclick: () => { series = name; drawSecondary(); } }, name)));
  put(byId("secondary-hint"), `Shift minus random coil, in ppm, corrected for referencing and deuteration. ` +
    `${series} rises in ${SERIES[series].rises} and falls in ${SERIES[series].falls}. Bars are coloured by confidence, and grey where the amide is not assigned.`);
  const largest = Math.max(...data.residues.map(SERIES[series].of).filter(Number.isFinite).map(Math.abs));
  const limit = Math.min(10, Math.max(2, 2 * Math.ceil(largest / 2)));
  const levels = [-1, -0.5, 0, 0.5, 1].map((share) => share * limit);
  drawTrack(byId("secondary"), { levels, height: 130, barOf: secondaryBar, stretches: elements, mark: structureMark });
  put(byId("structure"), ["helix", "strand"].map(structureLine));
}

function secondaryBar(residue) {
  const value = SERIES[series].of(residue);
  const detail = `${Number.isFinite(value) ? `${series} ${signed(value)} ppm` : ""}\n${residue.structure}`.trim();
  return { value, kind: residue.assigned ? residue.kind : "unassigned", detail };
}

function structureMark({ kind }, start, end) {
  if (kind === "helix") return svg("rect", { class: kind, x: start, width: end - start, y: 3, height: 12, rx: 6 });
  return svg("path", { class: kind, d: `M${start} 5.5H${Math.max(start, end - 8)}V1L${end} 9L${Math.max(start, end - 8)} 17V12.5H${start}z` });
}

function structureLine(kind) {
  const spans = elements.filter((run) => run.kind === kind).map(stretchName);
  return html("div", {}, html("b", { class: kind }, kind === "helix" ? "Helix " : "Strand "), spans.join(", ") || "none");
}
