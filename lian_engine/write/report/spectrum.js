// A labelled 2D spectrum that can be zoomed. As in a spectrum, both axes fall towards the top right.
// A point has the shift `h` of its proton and `n` of its nitrogen or carbon.

const MARGIN = { left: 52, right: 8, top: 8, bottom: 42 };
const REACH = 12; // pixels from the pointer within which a peak answers
const NARROWEST = { h: 0.02, n: 0.2 }; // ppm

function extent(points, axis, usual, padding) {
  const values = points.map((point) => point[axis]);
  return values.length ? [Math.min(...values) - padding, Math.max(...values) + padding] : usual;
}

function peakMark({ x, y, shape, kind, residue }) {
  const look = { class: `peak ${shape}`, style: kind && coloured(kind), "data-peak": residue?.number };
  if (shape === "leftover") return svg("path", { ...look, d: `M${x} ${y - 4}l4 4l-4 4l-4 -4z` });
  if (shape === "nh2") return svg("rect", { ...look, x: x - 3.8, y: y - 3.8, width: 7.6, height: 7.6 });
  return svg("circle", { ...look, cx: x, cy: y, r: { other: 2.8, candidate: 3.6, assigned: 4.6, aliphatic: 3.6 }[shape] });
}

const legendKey = (mark, text) => html("li", {}, svg("svg", { width: 14, height: 14 }, mark), text);
const shapeKeys = (points, names) => Object.keys(names).filter((shape) => points.some((point) => point.shape === shape)).map((shape) =>
  legendKey(peakMark({ x: 7, y: 7, shape, kind: shape === "candidate" ? "guess" : "sure" }), names[shape]));

class Spectrum {
  // `heavy` is the mass and element of the upright axis. `lines` gives the pairs of points to join, and `rings` the
  // points to ring, each with a class. `focus` is the point to keep in view. `buttons` starts the zoom buttons' ids.
  constructor(id, { points, whole, heavy, lines, rings, focus, buttons }) {
    Object.assign(this, { plot: byId(id), points, whole, view: whole, heavy, lines, rings });
    this.followPointer();
    const focusInView = () => (focus() && this.inView(focus()) ? focus() : null);
    byId(`${buttons}-in`).onclick = () => this.zoom(1.6, focusInView() ?? this.middle());
    byId(`${buttons}-out`).onclick = () => this.zoom(1 / 1.6, this.middle());
    byId(`${buttons}-reset`).onclick = this.plot.ondblclick = () => this.show(whole);
    selectionListeners.push(() => (focus() && !focusInView() ? this.move(focus(), this.middle()) : this.draw()));
    addEventListener("resize", () => this.draw());
  }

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

  inView(point) {
    return ["h", "n"].every((axis) => point[axis] >= this.view[axis][0] && point[axis] <= this.view[axis][1]);
  }

  draw() {
    const width = this.plot.getBoundingClientRect().width;
    const height = Math.min(720, Math.max(380, width * 0.74));
    this.area = { x: MARGIN.left, y: MARGIN.top, width: width - MARGIN.left - MARGIN.right, height: height - MARGIN.top - MARGIN.bottom };
    const shown = this.points.filter((point) => this.inView(point)).map((point) => Object.assign(point, this.toPixels(point)));
    const line = ([kind, ...ends]) => {
      const [from, to] = ends.map((end) => this.toPixels(end));
      return svg("line", { class: kind, x1: from.x, y1: from.y, x2: to.x, y2: to.y });
    };
    const ring = ([kind, point]) => svg("circle", { class: kind, cx: this.toPixels(point).x, cy: this.toPixels(point).y, r: 9 });
    fill(this.plot, { viewBox: `0 0 ${width} ${height}` }, [
      this.axes(),
      svg("clipPath", { id: `inside-${this.plot.id}` }, svg("rect", this.area)),
      svg("g", { "clip-path": `url(#inside-${this.plot.id})` },
        this.lines().map(line), shown.map(peakMark), this.rings().map(ring), peakLabels(shown, this.area)),
      svg("rect", { class: "frame", ...this.area }),
    ]);
  }

  axes() {
    const { area, view } = this;
    const [right, bottom] = [area.x + area.width, area.y + area.height];
    const [toX, toY] = [(h) => this.toPixels({ h }).x, (n) => this.toPixels({ n }).y];
    const title = (mass, element, transform) => svg("text", { class: "title", "text-anchor": "middle", transform },
      svg("tspan", { dy: -4, "font-size": 9 }, mass), svg("tspan", { dy: 4 }, `${element} (ppm)`));
    return [
      ticks(...view.h, area.width / 90).map(([h, text]) => [
        svg("line", { class: "grid", x1: toX(h), x2: toX(h), y1: area.y, y2: bottom }),
        svg("text", { class: "tick", x: toX(h), y: bottom + 16, "text-anchor": "middle" }, text)]),
      ticks(...view.n, area.height / 80).map(([n, text]) => [
        svg("line", { class: "grid", x1: area.x, x2: right, y1: toY(n), y2: toY(n) }),
        svg("text", { class: "tick", x: area.x - 6, y: toY(n) + 4, "text-anchor": "end" }, text)]),
      title("1", "H", `translate(${area.x + area.width / 2} ${bottom + 36})`),
      title(...this.heavy, `translate(12 ${area.y + area.height / 2}) rotate(-90)`),
    ];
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
  middle() { return this.toShifts({ x: this.area.x + this.area.width / 2, y: this.area.y + this.area.height / 2 }); }

  // The nearest peak, and any that lie hidden under it.
  peaksAt(at) {
    const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
    const near = this.points.filter((point) => this.inView(point) && distance(point, at) < REACH).reverse();
    near.sort((a, b) => distance(a, at) - distance(b, at));
    return near.filter((point) => distance(point, near[0]) < 4).slice(0, 4);
  }

  followPointer() {
    const { plot } = this;
    let drag;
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
        this.move(this.toShifts(drag.from), this.toShifts(at));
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
      if (!ended || ended.moves) return;
      if (Math.min(Math.abs(at.x - ended.from.x), Math.abs(at.y - ended.from.y)) > 8) {
        const [a, b] = [this.toShifts(ended.from), this.toShifts(at)];
        return this.show({ h: [a.h, b.h], n: [a.n, b.n] });
      }
      // Clicking again goes on to the next of several overlapped residues.
      const residues = [...new Set(this.peaksAt(at).map((point) => point.residue).filter(Boolean))];
      if (residues.length) select(residues[(residues.indexOf(selected) + 1) % residues.length].number);
    };
    plot.onpointercancel = () => {
      drag?.box?.remove();
      drag = undefined;
    };
    plot.onpointerleave = showTip;
    plot.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoom(Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 150), this.toShifts(pointer(event)));
    }, { passive: false });
  }
}
