// The panel for the selected residue: its shifts, side chain, links, alternatives, expected shifts and peaks.

let residueInPanel;

function drawResidue() {
  const [residue, panel] = [selected, byId("evidence")];
  const peaks = residue.peaks.map(readPeak);
  const focused = [...panel.querySelectorAll("[aria-pressed]")].indexOf(document.activeElement);
  put(panel,
    html("h2", {}, residue.name, html("span", { class: "badge", style: coloured(residue.assigned ? residue.kind : "unassigned") }, verdict(residue))),
    residue.note && html("p", {}, residue.note[0].toUpperCase() + residue.note.slice(1)),
    evidence(residue, peaks),
    part("Shifts", shiftTable(residue)),
    part("Side chain", sideChainPart(residue)),
    part("Links", linkTable(residue)),
    part("Alternatives", alternativeTable(residue)),
    part("Expected shifts", expectedPart(residue)),
    part("Peaks", peaks.length > 0 && peakTable(peaks)));
  if (residue !== residueInPanel) panel.scrollTop = 0;
  else panel.querySelectorAll("[aria-pressed]")[focused]?.focus({ preventScroll: true });
  residueInPanel = residue;
}

const part = (title, body) => body && [html("h3", {}, title), body];
const peakTable = (peaks) => table(["Peak", "Label", ">ppm"], peaks.map(({ where, label, shifts }) => [where, label, shifts]));

function evidence({ best, score, assigned }, peaks) {
  if (!best) return null;
  const source = best.spinSystem === null ? counted(new Set(peaks.map((peak) => peak.key)).size, "peak") : `spin system ${best.spinSystem}`;
  return [
    html("p", {}, `${assigned ? "Amide" : "Best candidate"} at ${position(best)}, from ${source}.`),
    isNumber(score) && html("p", { class: "hint" }, `Score ${ppm(score, 1)}: the log odds of this amide against none.`),
  ];
}

function shiftTable({ shifts, secondary }) {
  const rows = shifts.map(([atom, value, confidence]) => [atom, ppm(value, atom === "H" ? 3 : 2), signed(secondary[atom]), confidence]);
  return rows.length > 0 && atomTable(["Atom", ">ppm", ">Secondary", ">Confidence"], rows);
}

// Each row starts with an atom, which leads to its peaks. Those of the selected atom are listed under its row.
function atomTable(headings, rows) {
  const node = table(headings, rows.map(([atom, ...cells]) => [linkButton(atom, () => selectAtom(atom), atom === selectedAtom), ...cells]));
  const row = node.tBodies[0].rows[rows.findIndex(([atom]) => atom === selectedAtom)];
  const peaks = atomPeaks();
  const none = html("p", { class: "hint" }, data.spinSystems ? "A table of spin systems has no peaks." : "No peak is labelled with it.");
  row?.after(html("tr", {}, html("td", { colspan: headings.length }, html("div", { id: "atom-peaks" }, peaks.length ? peakTable(peaks) : none))));
  return node;
}

// The peaks that are labelled with the selected atom, in its own residue's strips, its neighbours', and any other list.
function atomPeaks() {
  if (!selectedAtom) return [];
  const around = [0, 1, -1].map((by) => residueAt(selected.number + by)).filter(Boolean);
  const peaks = around.flatMap((residue) => [...(residue.assigned ? residue.peaks : []), ...(residue.sideChain?.peaks ?? [])]).map(readPeak);
  const own = peaks.filter((peak) => peak.atoms.includes(`${selected.name} ${selectedAtom}`));
  return [...new Map(own.map((peak) => [peak.key + peak.label, peak])).values()].sort((a, b) => a.list - b.list);
}
const atomKeys = () => new Set(atomPeaks().map((peak) => peak.key));

// A second click lets the atom go.
function selectAtom(atom) {
  setSelection(selected, 0, atom === selectedAtom ? "" : atom);
  if (!selectedAtom) return;
  showLists(atomPeaks().map((peak) => peak.list));
  const rings = [...document.querySelectorAll("#strips .found, #chsqc .found")];
  for (const ring of [rings.findLast((each) => each.closest("svg[id]") === rings[0].closest("svg[id]")), rings[0]]) {
    ring?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }
  byId("atom-peaks").scrollIntoView({ block: "nearest" });
}

function linkTable(residue) {
  if (!residue.best) return null;
  const side = (each) => ({ ...withAmide(each), amide: each === residue || each.assigned ? each.best : null });
  const pairs = [[residueAt(residue.number - 1), residue], [residue, residueAt(residue.number + 1)]].filter(([owner, next]) => owner && next);
  const links = pairs.flatMap(([owner, next]) => CARBONS.map((atom) => ({ owner, atom, ...carbonLink(side(owner), side(next), atom) })))
    .filter(({ own, seen, gap }) => [own, seen, gap].some(isNumber));
  const isUnsure = (link, end) => isNumber(link.gap) && link.unlabelled[end];
  const rows = links.map((link) => [
    [link.owner === residue ? residue.name : linkTo(link.owner.number), ` ${link.atom}`],
    ...["own", "seen"].map((end) => (isUnsure(link, end) ? `${ppm(link[end])}?` : ppm(link[end]) || "–")),
    html("span", { class: link.isPoor ? "poor" : undefined }, signed(link.gap)),
  ]);
  return rows.length > 0 && [
    table(["Carbon", ">Own strip", ">Next strip", ">Difference"], rows),
    links.some((link) => isUnsure(link, "own") || isUnsure(link, "seen")) && html("p", { class: "hint" }, "?: the link uses a peak that is too unsure for a label."),
  ];
}

function alternativeTable(residue) {
  if (!residue.alternatives.length) return residue.best && html("p", { class: "hint" }, "No other amide competes.");
  const holder = (rival) => (rival.holder === null ? "none" : rival.holder === residue.number ? "regrouped" : linkTo(rival.holder));
  const show = (rank) => { setSelection(residue, rank === shownRank ? 0 : rank); revealStrips(); };
  const rows = residue.alternatives.map((rival, before) => [
    [linkButton(position(rival), () => show(before + 1), before + 1 === shownRank),
      html("div", { class: "hint" }, rival.spinSystem === null ? "" : `Spin system ${rival.spinSystem}. `,
        Object.entries(rival.carbons).map(([role, value]) => `${role.replace("-", "‑")}\u00a0${ppm(value, 1)}`).join(", "))],
    holder(rival),
    rival.confidence,
  ]);
  return table(["Amide", ">Used\u00a0by", ">Confidence"], rows);
}

selectionListeners.push(drawResidue);
