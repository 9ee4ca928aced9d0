// The labelled 15N-HSQC and, if there is such a list, the 13C-HSQC.

const hasPosition = (point) => isNumber(point.n) && isNumber(point.h);
const unexplained = (peak) => ({ ...peak, shape: "other", tip: `Unexplained: ${peak.where}` });

// A peak that a side chain claims.
function sideChainPoint(peak, shape, label) {
  const kind = gradeOf(peak.confidence);
  return { ...peak, shape, label, kind, residue: residueAt(peak.residue), tip: `${peak.label}: ${kind} ${peak.confidence}` };
}

function drawHsqc() {
  const nh2 = data.nh2Peaks.map((peak) => {
    const { name, type } = residueAt(peak.residue);
    return sideChainPoint(peak, "nh2", name + { N: "δ", Q: "ε" }[type]);
  });
  const points = [
    ...data.otherPeaks.map(unexplained),
    ...data.leftovers.map((left) => ({ n: left.n, h: left.h, shape: "leftover", tip: left.kind + (left.echoes && ` of ${left.echoes}`) })),
    ...nh2,
    ...data.residues.filter((residue) => residue.best).map((residue) => ({
      ...residue.best,
      residue,
      kind: residue.kind,
      shape: residue.assigned ? "assigned" : "candidate",
      label: residue.name + (residue.assigned ? "" : "?"),
      tip: `${residue.name}: ${verdict(residue)}`,
    })),
  ].filter(hasPosition);
  // A stray peak at an impossible shift must not squeeze the amides into a corner.
  const amides = points.filter((point) => point.shape !== "other" || (point.h > 5 && point.h < 13 && point.n > 95 && point.n < 140));
  const pairs = nh2.slice(1).map((point, before) => ["pair", nh2[before], point]).filter(([, a, b]) => a.residue === b.residue);
  const rivals = () => selected.alternatives.filter((rival) => Number(rival.confidence) > 0);
  const own = () => [selected.best, ...nh2.filter((point) => point.residue === selected)].filter(Boolean);
  new Spectrum("hsqc", {
    points,
    whole: { h: extent(amides, "h", [6, 10], 0.2), n: extent(amides, "n", [102, 134], 1.2) },
    heavy: ["15", "N"],
    lines: () => [...pairs, ...(selected.best ? rivals() : []).map((rival) => ["rival", selected.best, rival])],
    rings: () => [...rivals().map((rival) => ["rival", rival]), ...own().map((point) => ["ring", point])],
    focus: () => selected.best,
    buttons: "zoom",
  });
  const names = { assigned: "assigned, coloured by confidence", nh2: "NH₂ of Asn or Gln", candidate: "candidate, not assigned", leftover: "leftover", other: "unexplained" };
  put(byId("hsqc-legend"), shapeKeys(points, names),
    legendKey(svg("circle", { class: "rival", cx: 7, cy: 7, r: 6 }), "alternative for the selected residue"));
}

function drawCarbonHsqc() {
  if (!data.carbonPeaks.length) return byId("chsqc-section").remove();
  const points = [
    ...data.carbonPeaks.filter((peak) => !peak.label).map(unexplained),
    ...data.carbonPeaks.filter((peak) => peak.label).map((peak) => sideChainPoint(peak, "aliphatic", `${residueAt(peak.residue).name} ${peak.proton}`)),
  ];
  // The list may hold the aromatic region too, where nothing is assigned.
  const aliphatic = points.filter((point) => point.label || (point.h > -3 && point.h < 7 && point.n > 0 && point.n < 85));
  new Spectrum("chsqc", {
    points,
    whole: { h: extent(aliphatic, "h", [0, 6], 0.2), n: extent(aliphatic, "n", [10, 75], 2) },
    heavy: ["13", "C"],
    lines: () => [],
    rings: () => points.filter((point) => point.residue === selected).map((point) => ["ring", point]),
    focus: () => null, // a side chain's peaks lie all over the spectrum
    buttons: "chsqc-zoom",
  });
  put(byId("chsqc-legend"), shapeKeys(points, { aliphatic: "assigned, coloured by confidence", other: "unexplained" }));
}
