// A bar for each residue along the chain, in as many rows as the width calls for, under a band that marks stretches.

const TRACK = { left: 34, band: 22, below: 30, narrowestBar: 5.5 };

// The `levels` of the grid rise from the lowest that a bar may reach to the highest. `barOf` gives a residue's `value`,
// its `kind` for the colour, and the `detail` for its tip. Each of the `stretches` has the residue numbers `first`
// and `last`, and is drawn by `mark(stretch, left, right)`.
function drawTrack(node, track) {
  const width = node.clientWidth;
  const rows = Math.ceil((data.residues.length * TRACK.narrowestBar) / (width - TRACK.left));
  const perRow = Math.ceil(data.residues.length / rows);
  put(node, Array.from({ length: rows }, (_, row) =>
    trackRow(data.residues.slice(row * perRow, (row + 1) * perRow), (width - TRACK.left - 10) / perRow, width, track)));
  markSelection();
}

function trackRow(residues, step, width, { levels, height, barOf, stretches, mark }) {
  const [lowest, highest] = [levels[0], levels.at(-1)];
  const x = (number) => TRACK.left + (number - residues[0].number) * step;
  const y = (value) => TRACK.band + (height * (highest - Math.max(lowest, Math.min(highest, value)))) / (highest - lowest);
  const right = TRACK.left + residues.length * step;
  const every = step > 20 ? 2 : 10;
  return svg("svg", { viewBox: `0 0 ${width} ${TRACK.band + height + TRACK.below}` },
    levels.map((level) => [
      svg("line", { class: level ? "grid" : "frame", x1: TRACK.left, x2: right, y1: y(level), y2: y(level) }),
      svg("text", { class: "tick", x: TRACK.left - 6, y: y(level) + 4, "text-anchor": "end" }, (lowest < 0 ? signed : ppm)(level, 0))]),
    svg("line", { class: "frame", x1: TRACK.left, x2: right, y1: 9, y2: 9 }),
    stretches.filter(({ first, last }) => last >= residues[0].number && first <= residues.at(-1).number)
      .map((stretch) => mark(stretch, Math.max(TRACK.left, x(stretch.first)), Math.min(right, x(stretch.last) + step))),
    residues.map((residue) => {
      const { value, kind, detail } = barOf(residue);
      const left = x(residue.number);
      const bar = { x: left + step * 0.1, width: step * 0.8, y: y(Math.max(0, value)), height: Math.abs(y(value) - y(0)) };
      return [
        Number.isFinite(value) && svg("rect", { class: "bar", style: coloured(kind), ...bar }),
        residue.number % every === 0 &&
          svg("text", { class: "tick", x: left + step / 2, y: y(lowest) + 15, "text-anchor": "middle" }, ppm(residue.number, 0)),
        svg("rect", { class: "column", x: left, width: step, y: 0, height: y(lowest), ...standsFor(residue, detail) }),
      ];
    }));
}

// The runs of neighbours to which `kindOf` gives one kind. Residues to which it gives none are in no run.
function stretchesBy(kindOf) {
  const runs = [];
  for (const residue of data.residues.filter(kindOf)) {
    const [kind, run] = [kindOf(residue), runs.at(-1)];
    if (run?.kind === kind && run.last === residue.number - 1) run.last = residue.number;
    else runs.push({ kind, first: residue.number, last: residue.number });
  }
  return runs;
}

const stretchName = ({ first, last }) => residueAt(first).name + (last > first ? `–${residueAt(last).name}` : "");
