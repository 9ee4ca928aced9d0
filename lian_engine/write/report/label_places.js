// Where the labels of a plot's peaks go. label_places.py explains the steps, and gives every number.

const RULES = data.labelRules;
const NO_LIMIT = RULES.noLimit; // on the cost of a place: a label may then go anywhere but on another, or on a labelled peak
const textWidth = (text, size) => Math.ceil(size * [...text].reduce((sum, letter) => sum + (RULES.letterWidths[letter] ?? RULES.digitWidth), 0));

// A point for each pixel of a straight line.
function pointsAlong([from, to]) {
  const steps = Math.ceil(Math.hypot(to.x - from.x, to.y - from.y));
  return Array.from({ length: steps }, (_, at) => ({ x: from.x + ((to.x - from.x) * at) / steps, y: from.y + ((to.y - from.y) * at) / steps }));
}

class LabelMap {
  // A mark has `x` and `y` within the `area`, and may have a `label`. One that is `bold` chooses first, and one that is `faint` last.
  constructor(area, marks, radius, fontSize) {
    Object.assign(this, { area, radius, fontSize, width: Math.floor(area.width), height: Math.floor(area.height) });
    this.marks = marks.map((mark) => ({ of: mark, label: mark.label, bold: mark.bold, x: Math.round(mark.x - area.x), y: Math.round(mark.y - area.y) }));
    this.drawn = new Uint8Array((this.width + 1) * (this.height + 1));
    for (const { x, y, label } of this.marks) this.box({ x, y, width: 0, height: 0 }, radius, label ? RULES.bits.labelledPeak : RULES.bits.otherPeak);
  }

  addLines(points) {
    for (const point of points) {
      const [x, y] = [point.x - this.area.x, point.y - this.area.y];
      if (x >= 0 && y >= 0 && x <= this.width && y <= this.height) this.drawn[Math.floor(y) * (this.width + 1) + Math.floor(x)] |= RULES.bits.line;
    }
    return this;
  }

  // Each labelled mark with its `box` and the end of its `leader`. It has no box if all would cost `dearest` or more.
  placeAll(dearest) {
    const labelled = this.marks.filter((mark) => mark.label);
    const crowding = (mark) => labelled.filter((other) => (mark.x - other.x) ** 2 + (mark.y - other.y) ** 2 < RULES.crowd ** 2).length;
    const ranked = labelled.map((mark) => ({ mark, rank: mark.bold ? NO_LIMIT : mark.of.faint ? 0 : crowding(mark) })).sort((a, b) => b.rank - a.rank);
    const moved = (point) => point && { ...point, x: point.x + this.area.x, y: point.y + this.area.y };
    return ranked.map(({ mark }) => {
      const { box, leader } = this.place(mark, mark.bold ? NO_LIMIT : dearest) ?? {};
      return { mark: mark.of, box: moved(box), leader: moved(leader) };
    });
  }

  place(mark, dearest) {
    const [width, height] = [textWidth(mark.label, this.fontSize * (mark.bold ? 1.15 : 1)), this.fontSize];
    let [best, least] = [undefined, dearest];
    for (const gap of RULES.gaps) {
      const distance = (mark.bold ? 2 : 1) * this.radius + RULES.clearance + gap; // The selected peak has a ring.
      for (const direction of RULES.directions) {
        if (gap >= least) break;
        const box = this.boxAt(mark, distance, direction, width, height);
        let cost = gap + RULES.covering[this.box(box, 1)];
        if (cost >= least || (!gap && this.isAmbiguous(box))) continue;
        const end = { x: Math.min(Math.max(mark.x, box.x), box.x + width), y: Math.min(Math.max(mark.y, box.y), box.y + height) };
        if (gap) cost += RULES.crossing[this.line(mark, end, 0)];
        if (cost < least) [best, least] = [{ box, leader: gap ? end : undefined }, cost];
      }
    }
    if (best) this.box(best.box, 0, RULES.bits.label);
    if (best?.leader) [0, 1].forEach((beside) => this.line(mark, best.leader, beside, RULES.bits.leader));
    return best;
  }

  boxAt(mark, distance, [across, down], width, height) {
    const longer = Math.max(Math.abs(across), Math.abs(down));
    const x = Math.round(mark.x + distance * across + ((across / longer - 1) * width) / 2);
    const y = Math.round(mark.y + distance * down + ((down / longer - 1) * height) / 2);
    return { x: Math.max(Math.min(x, this.width - width - 1), 1), y: Math.max(Math.min(y, this.height - height - 1), 1), width, height };
  }

  isAmbiguous({ x, y, width, height }) {
    const reach = this.radius + RULES.ambiguous;
    return this.marks.filter((mark) => mark.x >= x - reach && mark.x < x + width + reach && mark.y >= y - reach && mark.y < y + height + reach).length > 1;
  }

  // These two give the bits of all that lies there. Given a `bit`, they draw it too.
  box({ x, y, width, height }, grown, bit = 0) {
    const [left, right] = [Math.max(x - grown, 0), Math.min(x + width + grown, this.width + 1)];
    let bits = 0;
    for (let row = Math.max(y - grown, 0); row < Math.min(y + height + grown, this.height + 1); row++) {
      const start = row * (this.width + 1);
      for (let pixel = start + left; pixel < start + right; pixel++) bits |= this.drawn[pixel] |= bit;
    }
    return bits;
  }

  line(mark, end, beside, bit = 0) {
    const [across, down] = [end.x - mark.x, end.y - mark.y];
    const length = Math.max(Math.abs(across), Math.abs(down));
    let bits = 0;
    for (let at = this.radius + RULES.clearance; at <= length; at++) {
      const [x, y] = [Math.min(mark.x + Math.floor((across * at) / length) + beside, this.width), mark.y + Math.floor((down * at) / length)];
      bits |= this.drawn[y * (this.width + 1) + x] |= bit;
    }
    return bits;
  }
}

// A label's leader and text, each with its own attributes. A narrower font than the box allows for must still end at the peak.
function labelNodes({ mark, box, leader }, textLook, leaderLook = { class: "leader" }) {
  if (!box) return [];
  const [anchor, share] = box.x >= mark.x ? ["start", 0] : box.x + box.width <= mark.x ? ["end", 1] : ["middle", 0.5];
  return [
    leader && svg("line", { x1: mark.x, y1: mark.y, x2: leader.x, y2: leader.y, ...leaderLook }),
    svg("text", { x: box.x + share * box.width, y: box.y + 0.86 * box.height, "text-anchor": anchor, ...textLook }, mark.label),
  ];
}
