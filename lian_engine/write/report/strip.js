// One strip: a residue's plane of one list, with its contours, peaks and labels. Shifts rise downwards and to the left.

const STRIP_LABELS = { fontSize: 10, radius: 5 }; // in pixels, the radius being that of a peak's mark
const MARK_ON_CONTOURS = 0.8; // of a mark's usual size, so that it does not hide a weak peak
const ORIGINS = {
  user: { name: "your peak", path: "m-3 -3l6 6m0 -6l-6 6" },
  picked: { name: "picked by LIAN", path: "m-4 0h8m-4 -4v8" },
  sought: { name: "found by LIAN where the assignment predicted it", path: "m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0 -6.4 0" },
};

// The short rows of strip_panels.py, as objects. Each peak learns the labels that it has in any strip but a rival's.
function readSeries(series) {
  const peaks = series.peaks.map(([n, h, shift, sign, reliability, isSought, row, line]) => ({
    n, h, shift, reliability, labels: [],
    sign: sign < 0 ? "negative" : "positive",
    origin: isSought ? "sought" : reliability === null ? "user" : "picked",
    key: peakKey(series.list, row),
    where: series.source && peakPlace(series.list, row, line),
  }));
  const strips = new Map(series.strips.map(([number, rank, n, h, rows], index) => {
    const labels = rows.map(([row, owner, atom]) => ({ peak: peaks[row], residue: residueAt(number), text: `${residueAt(owner).name} ${atom}` }));
    if (!rank) labels.forEach((label) => label.peak.labels.push(label));
    return [`${number} ${rank}`, { tile: series.points?.tiles[index] ?? null, n, h, labels }];
  }));
  const widestLabel = [...strips.values()].flatMap((strip) => strip.labels).reduce((most, { text }) => Math.max(most, textWidth(text, STRIP_LABELS.fontSize)), 0);
  return { ...series, peaks, strips, widestLabel };
}

const stripMark = (origin, x, y, look, scale = 1) =>
  svg("path", { class: `mark ${origin} ${look}`, d: `M0 0${ORIGINS[origin].path}`, transform: `translate(${x} ${y}) scale(${scale})` });

class Strip {
  // `side` is a residue with one of its amides. `box` is the place in pixels, and `toY` gives the height at which a shift lies.
  constructor(series, side, box, toY) {
    Object.assign(this, { series, side, box, toY, right: box.x + box.width }, series.strips.get(`${side.residue.number} ${side.rank}`));
    this.points = series.points?.codes && this.tile !== null ? series.points : null;
    this.allPeaks = [...new Set([...this.labels.map((label) => label.peak), ...this.nearPeaks()])];
    this.contourPoints = [];
    this.guesses = []; // labels for the peaks that a link uses, though their atoms are not sure
  }

  toX(h) { return this.box.x + this.box.width * (0.5 - (h - this.h) / data.strips.width); }
  place(peak) { return { x: Math.max(this.box.x, Math.min(this.right, this.toX(peak.h))), y: this.toY(peak.shift) }; }
  shows(role) { return this.series.roles.includes(role); }

  nearPeaks() {
    const { foldsBy, peaks } = this.series;
    const offPlane = (gap) => Math.abs(foldsBy ? gap - foldsBy * Math.round(gap / foldsBy) : gap);
    const isNear = (peak) => Math.abs(peak.h - this.h) < data.strips.width / 2 && offPlane(peak.n - this.n) < data.strips.depth;
    const isNoise = (peak) => peak.reliability !== null && peak.reliability < data.strips.reliable && !peak.labels.length;
    return peaks.filter((peak) => isNear(peak) && !isNoise(peak));
  }

  // What lies under the links: the frame, and the contours with their lowest level.
  ground(raised) {
    const { box, series } = this;
    const caption = (y, text) => svg("text", { class: "tick small", x: box.x + box.width / 2, y, "text-anchor": "middle" }, text);
    const fitted = series.name.length * 6.2 > box.width - 2 && { textLength: box.width - 3, lengthAdjust: "spacingAndGlyphs" };
    const bottom = box.y + box.height;
    const { drawn, lowest } = this.points ? this.contours(raised) : {};
    this.canGoLower = lowest > this.points?.lowest;
    return svg("g", { class: "strip", "data-strip": `${this.side.residue.number} ${series.name}` },
      series.points?.codes && this.beyondTheSpectrum(),
      this.clipped(drawn),
      svg("rect", { class: "frame", ...box }),
      fill(caption(box.y - 5), fitted || {}, [series.name, svg("title", {}, series.source)]),
      caption(bottom + 12, `H ${ppm(this.h)}`),
      caption(bottom + 23, `N ${ppm(this.n, 1)}`),
      lowest && svg("text", { class: "tick small level", x: this.right - 3, y: bottom - 4, "text-anchor": "end" }, `${ppm(lowest, +(lowest < 10))}σ`));
  }

  clipped(...children) {
    const { x, y, width, height } = this.box;
    return svg("svg", { ...this.box, viewBox: `${x} ${y} ${width} ${height}` }, children);
  }

  beyondTheSpectrum() {
    const [top, bottom] = [this.box.y, this.box.y + this.box.height];
    const [from, to] = this.points ? this.points.window.map(this.toY) : [bottom, bottom];
    return this.clipped([[top, from], [to, bottom]].map(([y, end]) => end > y && svg("rect", { class: "beyond", ...this.box, y, height: end - y })));
  }

  contours(raised) {
    const { lefts, columnStep, first, rowStep, lowest } = this.points;
    const [left, heights] = [lefts[this.tile], heightsOf(this.points, this.tile)];
    const peaks = this.labels.map(({ peak }) => [(left - peak.h) / columnStep, (first - peak.shift) / rowStep]);
    const levels = contourLevels(heights, peaks, lowest, raised);
    const paths = contourPaths(heights, levels, (column) => this.toX(left - column * columnStep), (row) => this.toY(first - row * rowStep));
    this.contourPoints = [...(paths.positive + paths.negative).matchAll(/M(\S+) ([^L]+)/g)].map(([, x, y]) => ({ x: Number(x), y: Number(y) }));
    return { lowest: levels[0], drawn: Object.entries(paths).map(([sign, d]) => d && svg("path", { class: `contour ${sign}`, d })) };
  }

  // What lies over the links: the peaks, and the labels of the amide's own. Those whose keys are `found` are ringed.
  peaks(found, linePoints) {
    const labels = [...this.labels, ...this.guesses].sort((a, b) => a.peak.shift - b.peak.shift);
    const own = [...new Set(labels.map((label) => label.peak))];
    const others = this.allPeaks.filter((peak) => !own.includes(peak));
    const isFound = ({ peak, text }) => this.side.isAssigned && (found.has(peak.key) || text === `${selected.name} ${selectedAtom}`);
    const ring = ({ x, y }) => svg("circle", { class: "found", cx: x, cy: y, r: 8.5 });
    const names = this.names(labels, others, linePoints);
    return svg("g", { class: "strip-peaks" },
      labels.filter(isFound).map(({ peak }) => ring(this.place(peak))), this.clipped(others.map((peak) => this.mark(peak, false))),
      names.map(([leader]) => leader), own.map((peak) => this.mark(peak, true)), names.map(([, text]) => text));
  }

  mark(peak, isOwn) {
    const { x, y } = this.place(peak);
    const holder = isOwn && !this.side.rank ? this.side.residue : peak.labels.find((label) => label.residue.assigned)?.residue;
    const tip = [
      [...new Set(peak.labels.map((label) => `${label.text} in the strip of ${label.residue.name}${label.residue.assigned ? "" : ", a candidate"}`))].join("\n") || "Not assigned",
      `${ppm(peak.shift)} ppm, at ${position(peak)}${peak.sign === "negative" ? ", negative" : ""}`,
      peak.where,
      peak.origin !== "user" && `${ORIGINS[peak.origin].name.replace(/^./, (letter) => letter.toUpperCase())}, with a reliability of ${ppm(peak.reliability)}`,
    ].filter(Boolean).join("\n");
    const isForeign = holder && holder !== this.side.residue;
    const scale = this.points && !isForeign ? MARK_ON_CONTOURS : 1;
    return svg("g", { onmousemove: (event) => showTip(event, tip), onmouseleave: showTip, onclick: () => holder && select(holder.number) },
      svg("circle", { class: `halo ${isOwn && !this.points ? peak.sign : ""}`, cx: x, cy: y, r: 6.5 }),
      this.points && stripMark(peak.origin, x, y, "backing", scale),
      stripMark(peak.origin, x, y, isForeign ? "foreign" : this.points ? "" : peak.sign, scale));
  }

  // Every label is drawn, clear of the links and contours if it can be, and with a leader wherever it could be taken for another peak's.
  names(labels, others, linePoints) {
    const isWithin = ({ y }) => y >= this.box.y && y <= this.box.y + this.box.height;
    const marks = [...labels.map(({ peak, text }) => ({ ...this.place(peak), label: text })), ...others.map((peak) => this.place(peak)).filter(isWithin)];
    const places = new LabelMap(this.box, marks, STRIP_LABELS.radius, STRIP_LABELS.fontSize).addLines(linePoints).addLines(this.contourPoints).placeAll(NO_LIMIT);
    return places.sort((a, b) => a.mark.y - b.mark.y).map((place) => labelNodes(place, { class: "label" }));
  }
}
