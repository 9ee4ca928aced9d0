// The assigned shifts against those that a structure or a file expects: a scatter for each atom, and a track along the chain.

const SCATTER = { size: 216, left: 38, top: 22, inner: 160, crowd: 250 };
const SHARE_WITHIN_FRAME = 0.98; // of a scatter's points, so that a stray one does not squeeze all the others
const WIDTH_LEVELS = [0, 1, 2, 3, 4];
const STRETCH_KINDS = { disagrees: "The sure shifts disagree", aside: "Set aside", lacking: "Not covered" };

// The rows of PairRow in __init__.py, as objects.
const readPair = ([residue, atom, expected, width, coil, measured, confidence]) =>
  ({ residue, atom, expected, width, coil, measured, confidence, widths: (measured - expected) / width, kind: confidence && gradeOf(confidence) });
const isMeasured = (pair) => isNumber(pair.measured);
const isSure = (pair) => pair.kind === data.grades[0].name;

const comparisons = data.comparisons.map((comparison) => {
  const pairs = comparison.pairs.map(readPair);
  const byResidue = new Map(data.residues.map((residue) => [residue, []]));
  for (const pair of pairs) byResidue.get(residueAt(pair.residue)).push(pair);
  const word = comparison.kind === "assignment" ? "earlier" : "predicted";
  return { ...comparison, pairs, byResidue, word, setAside: new Set(comparison.setAside), track: html("div", { class: "track" }) };
});

function drawComparisons() {
  if (!comparisons.length) return byId("comparisons-section").remove();
  put(byId("comparisons"), comparisons.map(comparisonPart));
  drawDeviations();
}

function comparisonPart(comparison) {
  const { name, fit, word, pairs, disagreements, isSetAside, track } = comparison;
  const atoms = data.comparedAtoms.filter((atom) => pairs.some((pair) => pair.atom === atom && isMeasured(pair)));
  return html("div", { class: "comparison" },
    html("p", { class: "fit" }, fit),
    html("p", { class: "hint" }, isSetAside ? "The labels were chosen without it." :
      `The ${word} shifts helped to choose the labels, so agreement is no independent proof of the labels or of ${name}.`),
    disagreements.length > 0 && html("ul", { class: "disagreements" },
      disagreements.map(({ first, text }) => html("li", {}, text, " ", linkToStrips(first, "Show")))),
    atoms.length > 0 && [
      html("div", { class: "scatters" }, atoms.map((atom) => scatter(comparison, atom))),
      html("p", { class: "hint" }, "Shift minus random coil, in ppm. A filled point is sure, and an open one is coloured by its confidence. " +
        "A point on the frame lies beyond it. The RMS is of the sure shifts."),
    ],
    track,
    stretchLegend(comparison),
    html("p", { class: "hint" }, `Each bar is how far a residue's shifts lie from the ${word} ones, as their RMS in widths. ` +
      "A width is the usual error, so about 1 is a good fit. A residue that has sure shifts is judged by those alone."));
}

function scatter({ pairs, word, rms }, atom) {
  const points = pairs.filter((pair) => pair.atom === atom && isMeasured(pair)).sort((a, b) => isSure(a) - isSure(b));
  const reaches = points.map(({ expected, measured, coil }) => Math.max(Math.abs(expected - coil), Math.abs(measured - coil))).sort((a, b) => a - b);
  const limit = 1.2 * Math.max(reaches[Math.floor(SHARE_WITHIN_FRAME * reaches.length)], points[0].width);
  const { size, left, top, inner, crowd } = SCATTER;
  const share = (value) => (1 + Math.max(-1, Math.min(1, value / limit))) / 2;
  const [x, y] = [(value) => left + inner * share(value), (value) => top + inner * (1 - share(value))];
  const centred = (attributes, text) => svg("text", { class: "tick", "text-anchor": "middle", ...attributes }, text);
  return svg("svg", { class: "scatter", viewBox: `0 0 ${size} ${size}`, role: "img", "aria-label": `${atom}, measured against ${word}` },
    svg("text", { class: "title", x: left, y: top - 7 }, atom),
    svg("text", { class: "tick rms", x: left + inner, y: top - 7, "text-anchor": "end" }, atom in rms ? `RMS ${ppm(rms[atom])}` : "none sure"),
    ticks(-limit, limit, 3.5).map(([value, text]) => [
      svg("path", { class: "grid", d: `M${x(value)} ${top}v${inner}M${left} ${y(value)}h${inner}` }),
      centred({ x: x(value), y: top + inner + 13 }, text),
      svg("text", { class: "tick", x: left - 4, y: y(value) + 4, "text-anchor": "end" }, text)]),
    svg("path", { class: "frame", d: `M${left} ${top + inner}h${inner}v${-inner}h${-inner}zl${inner} ${-inner}` }),
    centred({ x: x(0), y: top + inner + 27 }, word),
    centred({ transform: `translate(10 ${y(0)}) rotate(-90)` }, "measured"),
    svg("g", {}, points.map((pair) => svg("circle", {
      class: isSure(pair) ? "point" : "point unsure", style: coloured(pair.kind), r: points.length > crowd ? 2 : 2.8,
      cx: x(pair.expected - pair.coil), cy: y(pair.measured - pair.coil),
      ...standsFor(residueAt(pair.residue), `${atom} ${ppm(pair.measured)}, confidence ${pair.confidence}\n${word} ${withWidth(pair)}`),
    }))));
}

const withWidth = ({ expected, width }) => `${ppm(expected)} ± ${ppm(width)}`;

// The stretches that the band marks, by the keys of STRETCH_KINDS. A disagreement is drawn last, on top.
const stretchesOf = ({ byResidue, setAside, disagreements }) => [
  ...stretchesBy((residue) => (byResidue.get(residue).length ? setAside.has(residue.number) && "aside" : "lacking")),
  ...disagreements.map(({ first, last }) => ({ kind: "disagrees", first, last })),
];

function stretchLegend(comparison) {
  const stretches = stretchesOf(comparison);
  return html("ul", { class: "legend" }, Object.entries(STRETCH_KINDS).map(([kind, meaning]) => {
    const names = stretches.filter((stretch) => stretch.kind === kind).map(stretchName);
    return names.length > 0 && html("li", {}, svg("svg", { width: 22, height: 18 }, stretchMark({ kind }, 1, 21)), `${meaning}: ${names.join(", ")}`);
  }));
}

// A disagreement's mark is thinner, so that it shows what it lies on.
function stretchMark({ kind }, start, end) {
  const height = kind === "disagrees" ? 6 : 14;
  return svg("rect", { class: kind, x: start, width: end - start, y: 9 - height / 2, height, rx: 2 });
}

function drawDeviations() {
  for (const comparison of comparisons) {
    const stretches = stretchesOf(comparison);
    const barOf = (residue) => deviationBar(comparison.byResidue.get(residue).filter(isMeasured),
      stretches.filter(({ first, last }) => first <= residue.number && residue.number <= last));
    drawTrack(comparison.track, { levels: WIDTH_LEVELS, height: 72, barOf, stretches, mark: stretchMark });
  }
}

function deviationBar(measured, stretches) {
  const pairs = measured.some(isSure) ? measured.filter(isSure) : measured;
  const each = pairs.map(({ atom, widths }) => `${atom}\u00a0${signed(widths, 1)}`);
  return {
    value: Math.hypot(...pairs.map((pair) => pair.widths)) / Math.sqrt(pairs.length),
    kind: gradeOf(Math.min(...pairs.map((pair) => pair.confidence))),
    detail: [each.length && `In widths: ${each.join(", ")}`, ...stretches.map(({ kind }) => STRETCH_KINDS[kind])].filter(Boolean).join("\n"),
  };
}

// The selected residue's part of the panel.
function expectedPart(residue) {
  const covering = comparisons.filter(({ byResidue }) => byResidue.get(residue).length);
  return covering.length > 0 && covering.map(({ name, word, byResidue, setAside }) => [
    table(["Atom", `>${word[0].toUpperCase()}${word.slice(1)}`, ">Measured", ">In widths"], byResidue.get(residue).map((pair) =>
      [pair.atom, withWidth(pair), ...(isMeasured(pair) ? [ppm(pair.measured), signed(pair.widths, 1)] : ["–", ""])])),
    html("p", { class: "hint" }, `From ${name}`, setAside.has(residue.number) && ", which was set aside here", "."),
  ]);
}

// The selected point comes to the front of its scatter.
selectionListeners.push(() => document.querySelectorAll(".point.selected").forEach((point) => point.parentNode.append(point)));
