// One strip: a residue's plane of one list, with its contours, peaks and labels. Shifts rise downwards and to the left.

const LABEL_HEIGHT = 11;
const MARK_ON_CONTOURS = 0.8; // of a mark's usual size, so that it does not hide a weak peak
const ORIGINS = {
  user: { name: "your peak", path: "m-3 -3l6 6m0 -6l-6 6" },
  picked: { name: "picked by LIAN", path: "m-4 0h8m-4 -4v8" },
  sought: { name: "found by LIAN where the assignment predicted it", path: "m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0 -6.4 0" },
};

// The short rows of strips.py, as objects. Each peak learns the labels that any strip gives it.
function readSeries(series) {
  const peaks = series.peaks.map(([n, h, shift, sign, reliability, isSought, line]) => ({
    n, h, shift, reliability, labels: [],
    sign: sign < 0 ? "negative" : "positive",
    origin: isSought ? "sought" : reliability === null ? "user" : "picked",
    where: series.source && `${series.source}, ${line > 0 ? `line ${line}` : `peak ${-line}`}`,
  }));
  const strips = new Map(series.strips.map(([number, n, h, rows], index) => {
    const labels = rows.map(([row, owner, atom]) =>
      ({ peak: peaks[row], residue: residueAt(number), owner, atom, text: `${residueAt(owner).name} ${atom}` }));
    labels.forEach((label) => label.peak.labels.push(label));
    return [number, { index, n, h, labels }];
  }));
  return { ...series, peaks, strips };
}

const stripMark = (origin, x, y, look, scale = 1) =>
  svg("path", { class: `mark ${origin} ${look}`, d: `M0 0${ORIGINS[origin].path}`, transform: `translate(${x} ${y}) scale(${scale})` });

class Strip {
  // `box` is its place in pixels, and `toY` gives the height at which a shift lies.
  constructor(series, residue, box, toY) {
    Object.assign(this, { series, residue, box, toY, right: box.x + box.width }, series.strips.get(residue.number));
    this.points = series.points?.codes && series.points.lefts[this.index] !== null ? series.points : null;
  }

  toX(h) { return this.box.x + this.box.width * (0.5 - (h - this.h) / data.strips.width); }
  place(peak) { return { x: Math.max(this.box.x, Math.min(this.right, this.toX(peak.h))), y: this.toY(peak.shift) }; }
  shows(role) { return this.series.roles.includes(role); }

  nearPeaks() {
    const { foldsBy, peaks } = this.series;
    const offPlane = (gap) => Math.abs(foldsBy ? gap - foldsBy * Math.round(gap / foldsBy) : gap);
    const isNear = (peak) => Math.abs(peak.h - this.h) < data.strips.width / 2 && offPlane(peak.n - this.n) < data.strips.depth;
    return peaks.filter((peak) => isNear(peak) && !this.labels.some((label) => label.peak === peak));
  }

  // What lies under the links: the frame, and the contours with their lowest level.
  ground(raised) {
    const { box, series } = this;
    const caption = (y, text) => svg("text", { class: "tick small", x: box.x + box.width / 2, y, "text-anchor": "middle" }, text);
    const fitted = series.name.length * 6.2 > box.width - 2 && { textLength: box.width - 3, lengthAdjust: "spacingAndGlyphs" };
    const bottom = box.y + box.height;
    const { drawn, lowest } = this.points ? this.contours(raised) : {};
    this.canGoLower = lowest > this.points?.lowest;
    return svg("g", { class: "strip", "data-strip": `${this.residue.number} ${series.name}` },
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
    const [left, heights] = [lefts[this.index], heightsOf(this.points, this.index)];
    const peaks = this.labels.map(({ peak }) => [(left - peak.h) / columnStep, (first - peak.shift) / rowStep]);
    const levels = contourLevels(heights, peaks, lowest, raised);
    const paths = contourPaths(heights, levels, (column) => this.toX(left - column * columnStep), (row) => this.toY(first - row * rowStep));
    return { lowest: levels[0], drawn: Object.entries(paths).map(([sign, d]) => d && svg("path", { class: `contour ${sign}`, d })) };
  }

  // What lies over the links: the peaks, and the labels of the residue's own.
  peaks() {
    const own = [...new Set(this.labels.map((label) => label.peak))].sort((a, b) => a.shift - b.shift);
    return [this.clipped(this.nearPeaks().map((peak) => this.mark(peak, false))), own.map((peak) => this.mark(peak, true)), this.names(own)];
  }

  mark(peak, isOwn) {
    const { x, y } = this.place(peak);
    const holder = isOwn ? this.residue : peak.labels.find((label) => label.residue.assigned)?.residue;
    const tip = [
      [...new Set(peak.labels.map((label) => `${label.text} in the strip of ${label.residue.name}${label.residue.assigned ? "" : ", a candidate"}`))].join("\n") || "Not assigned",
      `${ppm(peak.shift)} ppm, at ${position(peak)}${peak.sign === "negative" ? ", negative" : ""}`,
      peak.where,
      peak.origin !== "user" && `${ORIGINS[peak.origin].name.replace(/^./, (letter) => letter.toUpperCase())}, with a reliability of ${ppm(peak.reliability)}`,
    ].filter(Boolean).join("\n");
    return svg("g", { onmousemove: (event) => showTip(event, tip), onmouseleave: showTip, onclick: () => holder && select(holder.number) },
      svg("circle", { class: `halo ${isOwn && !this.points ? peak.sign : ""}`, cx: x, cy: y, r: 6.5 }),
      isOwn && this.points && stripMark(peak.origin, x, y, "backing", MARK_ON_CONTOURS),
      stripMark(peak.origin, x, y, holder && !isOwn ? "foreign" : this.points ? "" : peak.sign, this.points ? MARK_ON_CONTOURS : 1));
  }

  // Each label goes above its peak, or else at the nearest height that covers no other.
  names(own) {
    const taken = own.map((peak) => this.place(peak).y);
    const [top, bottom] = [this.box.y + LABEL_HEIGHT / 2, this.box.y + this.box.height - LABEL_HEIGHT / 2];
    return own.flatMap((peak) => this.labels.filter((label) => label.peak === peak)).map(({ peak, text }) => {
      const heights = [-13, 13, -24, 24, -35, 35].map((step) => this.place(peak).y + step).filter((y) => y > top && y < bottom);
      const y = heights.find((each) => taken.every((other) => Math.abs(other - each) >= LABEL_HEIGHT - 0.5));
      if (y === undefined) return null;
      taken.push(y);
      return svg("text", { class: "label", x: this.box.x + this.box.width / 2, y: y + 3.5, "text-anchor": "middle" }, text);
    });
  }
}
