// The side chains: an overview along the sequence, and the selected residue's part of the panel.

const NOT_STEREOSPECIFIC = "Pairs are not stereospecific: HB2 and HB3, or the two methyls of a Val or Leu, may be either way round.";

// Above each letter is a stack of the residue's atoms, from HA up.
function drawSideChains() {
  const tallest = Math.max(...data.residues.map((residue) => residue.aliphatic.length));
  if (!tallest) return byId("side-chains-section").remove();
  put(byId("side-chains-hint"), "Each box is an atom, from HA at the bottom to the end of the chain, coloured by confidence and grey if it is not assigned. " +
    `CA and CB count as backbone, and a methyl's protons as one. ${NOT_STEREOSPECIFIC}`);
  put(byId("side-chains"), inBlocks(sideChainCell));
}

function sideChainCell(residue) {
  const missing = residue.aliphatic.filter(([, confidence]) => confidence === null).map(([atom]) => atom);
  const kinds = residue.aliphatic.map(([, confidence]) => (confidence === null ? "unassigned" : gradeOf(confidence)));
  const sure = kinds.filter((kind) => kind === data.grades[0].name).length;
  const share = `${kinds.length - missing.length} of ${counted(kinds.length, "atom")}, ${sure} sure`;
  const attributes = {
    class: "stack",
    tabindex: -1,
    "aria-label": `${residue.name}, ${share}`,
    ...standsFor(residue, `Side chain: ${share}${missing.length ? `\nNot assigned: ${missing.join(" ")}` : ""}`),
  };
  return html("button", attributes, html("b", {}, residue.type), kinds.map((kind) => html("span", { style: coloured(kind) })));
}

const graded = (confidence) => [confidence, html("span", { class: "dot", style: coloured(gradeOf(confidence)) })];

function sideChainPart({ sideChain, aliphatic }) {
  if (!sideChain) return null;
  const missing = aliphatic.filter(([, confidence]) => confidence === null).map(([atom]) => atom);
  const shifts = sideChain.shifts.map(([atom, value, confidence]) => [atom, ppm(value, "CN".includes(atom[0]) ? 2 : 3), graded(confidence)]);
  const peaks = sideChain.peaks.map(readPeak);
  return [
    atomTable(["Atom", ">ppm", ">Confidence"], shifts),
    missing.length > 0 && html("p", { class: "hint" }, `Not assigned: ${missing.join(", ")}.`),
    sideChain.hasPairs && html("p", { class: "hint" }, NOT_STEREOSPECIFIC),
    sideChain.restsOn.length > 0 && html("p", { class: "hint" }, "Found from the amide", sideChain.restsOn.length > 1 && "s", " of ",
      sideChain.restsOn.map((number, index) => [index > 0 && " and ", linkTo(number)]), "."),
    [...new Set(peaks.map((peak) => peak.list))].map((list) => sideChainPeaks(peaks.filter((peak) => peak.list === list))),
  ];
}

function sideChainPeaks(peaks) {
  const rows = peaks.map(({ number, label, shifts, chance }) => [number, label, shifts, graded(chance)]);
  return html("details", {}, html("summary", {}, `${data.sources[peaks[0].list]}: ${counted(peaks.length, "peak")}`),
    table([peaks[0].line ? "Line" : "Peak", "Label", ">ppm", ">Confidence"], rows));
}
