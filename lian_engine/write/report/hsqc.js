// The labelled 15N-HSQC and, if there is such a list, the 13C-HSQC.

// A peak of hsqc_plot.py.
function amidePoint(peak) {
  if (peak.residue === null) return { ...peak, residue: undefined, kind: undefined, tip: peak.note };
  const residue = residueAt(peak.residue);
  const tip = peak.shape === "nh2" ? `${peak.note}: ${peak.kind} ${peak.confidence}` : `${residue.name}: ${verdict(residue)}`;
  return { ...peak, residue, tip, isAssigned: peak.shape !== "candidate" };
}

// From a contour's first corner and its steps.
function contourCorners(steps) {
  const [corners, [unitH, unitN]] = [[], data.hsqc.contourUnits];
  for (let at = 0, h = 0, n = 0; at < steps.length; at += 2) corners.push({ h: (h += steps[at]) * unitH, n: (n += steps[at + 1]) * unitN });
  return corners;
}

function drawHsqc() {
  const { peaks, whole, contours, fault } = data.hsqc;
  const points = peaks.map(amidePoint);
  const own = () => points.filter((point) => point.residue === selected);
  const amide = () => own().find((point) => point.shape !== "nh2");
  const rivals = () => selected.alternatives.filter((rival, before) => Number(rival.confidence) > 0 || before + 1 === shownRank);
  const shownRival = () => (shownRank ? amidesOf(selected)[shownRank] : null);
  new Spectrum("hsqc", {
    points,
    whole,
    contours: contours && { positive: contours.positive.map(contourCorners), negative: contours.negative.map(contourCorners) },
    heavy: ["15", "N"],
    lines: () => [...nh2Pairs(points).map((pair) => ["pair", ...pair]), ...(amide() ? rivals() : []).map((rival) => ["rival", amide(), rival])],
    rings: () => [...rivals().map((rival) => [rival === shownRival() ? "found" : "rival", rival]), ...own().map((point) => ["ring", point])],
    focus: () => shownRival() ?? amide(),
    buttons: "zoom",
  });
  const names = { assigned: "assigned, coloured by confidence", nh2: "NH₂ of Asn or Gln", candidate: "candidate, not assigned", leftover: "leftover", other: "unexplained" };
  put(byId("hsqc-fault"), fault);
  put(byId("hsqc-legend"), shapeKeys(points, names),
    legendKey(svg("circle", { class: "rival", cx: 7, cy: 7, r: 6 }), "alternative for the selected residue"), html("li", {}, "?: not sure"));
}

function carbonPoint(peak) {
  if (!peak.label) return { ...peak, shape: "other", tip: `Unexplained: ${peak.where}` };
  const [residue, kind] = [residueAt(peak.residue), gradeOf(peak.confidence)];
  const label = `${residue.name} ${peak.proton}${kind === data.grades[0].name ? "" : "?"}`;
  return { ...peak, shape: "aliphatic", label, kind, residue, isAssigned: true, tip: `${peak.label}: ${kind} ${peak.confidence}` };
}

function extent(points, axis, usual, padding) {
  const values = points.map((point) => point[axis]);
  return values.length ? [Math.min(...values) - padding, Math.max(...values) + padding] : usual;
}

function drawCarbonHsqc() {
  if (!data.carbonPeaks.length) return byId("chsqc-section").remove();
  const points = data.carbonPeaks.map(carbonPoint).sort((a, b) => Boolean(a.isAssigned) - Boolean(b.isAssigned));
  // The list may hold the aromatic region too, where nothing is assigned.
  const aliphatic = points.filter((point) => point.label || (point.h > -3 && point.h < 7 && point.n > 0 && point.n < 85));
  const ofAtom = () => { const keys = atomKeys(); return points.filter((point) => keys.has(peakKey(point.list, point.row))); };
  new Spectrum("chsqc", {
    points,
    whole: { h: extent(aliphatic, "h", [0, 6], 0.2), n: extent(aliphatic, "n", [10, 75], 2) },
    heavy: ["13", "C"],
    lines: () => [],
    rings: () => [...points.filter((point) => point.residue === selected).map((point) => ["ring", point]), ...ofAtom().map((point) => ["found", point])],
    focus: () => ofAtom()[0], // A whole side chain's peaks lie all over the spectrum.
    buttons: "chsqc-zoom",
  });
  put(byId("chsqc-legend"), shapeKeys(points, { aliphatic: "assigned, coloured by confidence", other: "unexplained" }), html("li", {}, "?: not sure"));
}
