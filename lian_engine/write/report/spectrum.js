// A labelled 2D spectrum that can be zoomed. As in a spectrum, both axes fall towards the top right.
// A point has the shift `h` of its proton and `n` of its nitrogen or carbon.

const MARGIN = { left: 52, right: 8, top: 8, bottom: 42 };
const REACH = 12; // pixels from the pointer within which a peak answers
const MARK_RADIUS = 5; // pixels, within which the pointer is on a peak
const LABELS = { fontSize: 10, dearest: 40 }; // A label that would cost more waits until the user zooms in.
const NARROWEST = { h: 0.02, n: 0.2 }; // ppm

const holds = (view, point) => ["h", "n"].every((axis) => point[axis] >= view[axis][0] && point[axis] <= view[axis][1]);
const pathThrough = (lines) => lines.map((line) => `M${line.map(({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`).join(" ")}`).join("");
const nh2Pairs = (points) => points.slice(1).map((point, before) => [points[before], point])
  .filter(([a, b]) => a.shape === "nh2" && b.shape === "nh2" && a.residue === b.residue);

function peakMark({ x, y, shape, kind, residue }, scale = 1) {
  const look = { class: `peak ${shape}`, style: kind && coloured(kind), "data-peak": residue?.number };
  const r = scale * { other: 2.8, leftover: 4, candidate: 3.6, nh2: 3.8, assigned: 4.6, aliphatic: 3.6 }[shape];
  if (shape === "leftover") return svg("path", { ...look, d: `M${x} ${y - r}l${r} ${r}l${-r} ${r}l${-r} ${-r}z` });
  if (shape === "nh2") return svg("rect", { ...look, x: x - r, y: y - r, width: 2 * r, height: 2 * r });
  return svg("circle", { ...look, cx: x, cy: y, r });
}

const legendKey = (mark, text) => html("li", {}, svg("svg", { width: 14, height: 14 }, mark), text);
const shapeKeys = (points, names) => Object.keys(names).filter((shape) => points.some((point) => point.shape === shape)).map((shape) =>
  legendKey(peakMark({ x: 7, y: 7, shape, kind: shape === "candidate" ? "guess" : "sure" }), names[shape]));

// The ranges of shifts in a `view`, drawn in an `area` of pixels.
class Frame {
  constructor(view, area) { Object.assign(this, { view, area }); }

  toPixels({ h, n }) {
    const { area, view } = this;
    return {
      x: area.x + ((view.h[1] - h) / (view.h[1] - view.h[0])) * area.width,
      y: area.y + ((n - view.n[0]) / (view.n[1] - view.n[0])) * area.height,
    };
  }

  toShifts({ x, y }) {
    const { area, view } = this;
    return {
      h: view.h[1] - ((x - area.x) / area.width) * (view.h[1] - view.h[0]),
      n: view.n[0] + ((y - area.y) / area.height) * (view.n[1] - view.n[0]),
    };
  }

  line(start, end, look = {}) {
    const [from, to] = [this.toPixels(start), this.toPixels(end)];
    return svg("line", { ...look, x1: from.x, y1: from.y, x2: to.x, y2: to.y });
  }

  // By sign: the corners, in pixels, of each contour that enters the view.
  contourLines(contours) {
    const inView = (lines) => lines.filter((line) => line.some((corner) => holds(this.view, corner)));
    return Object.fromEntries(Object.entries(contours ?? {}).map(([sign, lines]) => [sign, inView(lines).map((line) => line.map((corner) => this.toPixels(corner)))]));
  }

  // Each value has a line with this `look`: a tick so many pixels long, or else a line of the grid.
  axes(heavy, look, tick) {
    const { area, view } = this;
    const [right, bottom] = [area.x + area.width, area.y + area.height];
    const [toX, toY] = [(h) => this.toPixels({ h }).x, (n) => this.toPixels({ n }).y];
    return [
      ticks(...view.h, area.width / 80).map(([h, text]) => [
        svg("line", { ...look, x1: toX(h), x2: toX(h), y1: tick ? bottom + tick : area.y, y2: bottom }),
        svg("text", { class: "tick", x: toX(h), y: bottom + 15, "text-anchor": "middle" }, text)]),
      ticks(...view.n, area.height / 60).map(([n, text]) => [
        svg("line", { ...look, x1: area.x, x2: tick ? area.x - tick : right, y1: toY(n), y2: toY(n) }),
        svg("text", { class: "tick", x: area.x - 7, y: toY(n) + 3.5, "text-anchor": "end" }, text)]),
      axisTitle(["1", "H"], `translate(${area.x + area.width / 2} ${bottom + 34})`),
      axisTitle(heavy, `translate(13 ${area.y + area.height / 2}) rotate(-90)`),
    ];
  }
}

class Spectrum {
  // `points` are in the order of drawing, and `heavy` is the mass and element of the upright axis. `lines` gives the
  // pairs of points to join, and `rings` the points to ring, each with a class. `focus` is the point to keep in view.
  // `buttons` starts the ids of the buttons.
  constructor(id, { points, contours, whole, heavy, lines, rings, focus, buttons }) {
    Object.assign(this, { plot: byId(id), paper: byId(`${id}-figure`), points, contours, whole, view: whole, heavy, lines, rings });
    this.followPointer();
    const focusInView = () => (focus() && holds(this.view, focus()) ? focus() : null);
    byId(`${buttons}-in`).onclick = () => this.zoom(1.6, focusInView() ?? this.middle());
    byId(`${buttons}-out`).onclick = () => this.zoom(1 / 1.6, this.middle());
    byId(`${buttons}-reset`).onclick = () => this.show(whole);
    byId(`${buttons}-download`).onclick = () =>
      (this.isZoomed() ? download(figureOf(this, this.view), `${id}-zoomed.svg`) : download(this.wholeFigure(), `${id}.svg`));
    selectionListeners.push(() => (this.isZoomed() && focus() && !focusInView() ? this.move(focus(), this.middle()) : this.draw()));
    addEventListener("resize", () => this.draw());
    addEventListener("beforeprint", () => this.wholeFigure());
    keep(id, () => (this.isZoomed() ? [...this.view.h, ...this.view.n].map((edge) => edge.toFixed(3)).join("_") : ""), (text) => {
      const edges = text.split("_").map(parseFloat);
      this.show(edges.length === 4 && edges.every(Number.isFinite) ? { h: edges.slice(0, 2), n: edges.slice(2) } : whole);
    });
  }

  isZoomed() { return ["h", "n"].some((axis) => this.view[axis][1] - this.view[axis][0] < 0.999 * (this.whole[axis][1] - this.whole[axis][0])); }

  // That of the 15N-HSQC is hsqc.svg, which the page holds from the start.
  wholeFigure() { return this.paper.firstElementChild ?? this.paper.appendChild(figureOf(this, this.whole)); }

  draw() {
    const width = this.plot.getBoundingClientRect().width;
    if (!width) return; // while the page is being printed
    const height = Math.min(720, Math.max(380, width * 0.74));
    const area = { x: MARGIN.left, y: MARGIN.top, width: width - MARGIN.left - MARGIN.right, height: height - MARGIN.top - MARGIN.bottom };
    const frame = (this.frame = new Frame(this.view, area));
    this.shown = this.points.filter((point) => holds(this.view, point))
      .map((point) => ({ ...point, ...frame.toPixels(point), bold: point.residue === selected, faint: !point.isAssigned }));
    const scale = this.contours ? 0.6 : 1; // so that a mark does not hide a weak peak
    const contours = frame.contourLines(this.contours);
    const places = new LabelMap(area, this.shown, Math.round(scale * MARK_RADIUS), LABELS.fontSize)
      .addLines([...Object.values(contours).flat(2), ...nh2Pairs(this.shown).flatMap(pointsAlong)]).placeAll(LABELS.dearest);
    const labels = places.map((place) => labelNodes(place, { class: `label ${place.mark.isAssigned ? "" : "candidate"}`, "font-weight": place.mark.bold ? "bold" : undefined }));
    const ring = ([kind, point]) => svg("circle", { class: kind, cx: frame.toPixels(point).x, cy: frame.toPixels(point).y, r: kind === "found" ? 11.5 : 9 });
    fill(this.plot, { viewBox: `0 0 ${width} ${height}` }, [
      frame.axes(this.heavy, { class: "grid" }),
      svg("clipPath", { id: `inside-${this.plot.id}` }, svg("rect", area)),
      svg("g", { "clip-path": `url(#inside-${this.plot.id})` },
        Object.entries(contours).map(([sign, lines]) => lines.length > 0 && svg("path", { class: `contour ${sign}`, d: pathThrough(lines) })),
        this.lines().map(([kind, start, end]) => frame.line(start, end, { class: kind })),
        labels.map(([leader]) => leader), this.shown.map((point) => peakMark(point, scale)), this.rings().map(ring), labels.map(([, text]) => text)),
      svg("rect", { class: "frame", ...area }),
    ]);
  }

  // Show these ranges, kept within the whole spectrum and no narrower than is of use.
  show(ranges) {
    this.view = Object.fromEntries(["h", "n"].map((axis) => {
      const [[low, high], [least, most]] = [[...ranges[axis]].sort((a, b) => a - b), this.whole[axis]];
      const span = Math.min(Math.max(high - low, NARROWEST[axis]), most - least);
      const start = Math.max(least, Math.min((low + high - span) / 2, most - span));
      return [axis, [start, start + span]];
    }));
    this.draw();
  }

  changeView(change) { this.show({ h: this.view.h.map((edge) => change(edge, "h")), n: this.view.n.map((edge) => change(edge, "n")) }); }
  zoom(factor, about) { this.changeView((edge, axis) => about[axis] + (edge - about[axis]) / factor); }
  move(from, to) { this.changeView((edge, axis) => edge + from[axis] - to[axis]); }
  middle() { return { h: (this.view.h[0] + this.view.h[1]) / 2, n: (this.view.n[0] + this.view.n[1]) / 2 }; }

  // The nearest peak and any that overlap it. An assigned one comes first, since it is drawn on top.
  peaksAt(at) {
    const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
    const near = this.shown.filter((point) => distance(point, at) < REACH).reverse();
    near.sort((a, b) => Math.round(distance(a, at)) - Math.round(distance(b, at)));
    const overlapped = near.filter((point) => Math.min(distance(point, near[0]), distance(point, at)) < MARK_RADIUS);
    return overlapped.sort((a, b) => Boolean(b.isAssigned) - Boolean(a.isAssigned)).slice(0, 4);
  }

  // A second click on the same spot goes on to the next of several overlapped residues.
  click(at) {
    const residues = [...new Set(this.peaksAt(at).map((point) => point.residue).filter(Boolean))];
    const isAgain = this.clicked && Math.hypot(this.clicked.at.x - at.x, this.clicked.at.y - at.y) < MARK_RADIUS / 2;
    this.clicked = { at, before: [selected, shownRank, selectedAtom] };
    if (residues.length) select(residues[isAgain ? (residues.indexOf(selected) + 1) % residues.length : 0].number);
  }

  // Its first click was not meant to select.
  doubleClick() {
    if (this.clicked) setSelection(...this.clicked.before);
    this.clicked = undefined;
    this.show(this.whole);
  }

  followPointer() {
    const { plot } = this;
    let drag, wasDrag;
    const pointer = (event) => {
      const frame = plot.getBoundingClientRect();
      return { x: event.clientX - frame.left, y: event.clientY - frame.top };
    };
    plot.onpointerdown = (event) => {
      if (event.button) return;
      drag = { from: pointer(event), moves: event.shiftKey };
      plot.setPointerCapture(event.pointerId);
    };
    plot.onpointermove = (event) => {
      const at = pointer(event);
      showTip(event, drag ? "" : this.peaksAt(at).map((point) => `${point.tip}\n${position(point, this.heavy[1])}`).join("\n\n"));
      if (drag?.moves) {
        this.move(this.frame.toShifts(drag.from), this.frame.toShifts(at));
        drag.from = at;
      } else if (drag) {
        drag.box ??= plot.appendChild(svg("rect", { class: "box" }));
        const { x, y } = drag.from;
        fill(drag.box, { x: Math.min(x, at.x), y: Math.min(y, at.y), width: Math.abs(x - at.x), height: Math.abs(y - at.y) }, []);
      }
    };
    plot.onpointerup = (event) => {
      const [ended, at] = [drag, pointer(event)];
      plot.onpointercancel();
      const isBox = ended && !ended.moves && Math.min(Math.abs(at.x - ended.from.x), Math.abs(at.y - ended.from.y)) > 8;
      wasDrag = isBox || ended?.moves;
      if (wasDrag) this.clicked = undefined;
      if (isBox) {
        const [a, b] = [this.frame.toShifts(ended.from), this.frame.toShifts(at)];
        this.show({ h: [a.h, b.h], n: [a.n, b.n] });
      }
    };
    plot.onclick = (event) => { if (!wasDrag && event.detail < 2) this.click(pointer(event)); };
    plot.ondblclick = () => this.doubleClick();
    plot.onpointercancel = () => {
      drag?.box?.remove();
      drag = undefined;
    };
    plot.onpointerleave = showTip;
    plot.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoom(Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 150), this.frame.toShifts(pointer(event)));
    }, { passive: false });
  }
}
