// The lines between two neighbours' strips. Each joins the nearest two peaks that show one atom.

function stripLinks(left, right) {
  if (!left.length || !right.length) return [];
  const [owner, next] = [left[0].residue, right[0].residue];
  const ends = (strips) => strips.flatMap((strip) => strip.labels.map((label) => ({ ...label, ...strip.place(label.peak) })));
  const [from, to] = [ends(left).reverse(), ends(right)];
  const atoms = new Map([...from, ...to].map((end) => [end.text, end]));
  return [...atoms.values()].map(({ text, atom, owner: number }) => {
    const [start, end] = [from, to].map((side) => side.find((each) => each.text === text));
    const isCarbon = number === owner.number && CARBONS.includes(atom);
    if (start && end) return link(start, end, isCarbon ? carbonGap(owner, next, atom) : null);
    if (!isCarbon) return null;
    // Only one of them has it. The line goes on through the strip where the other should have.
    const lacking = start ? right.find((strip) => strip.shows(`${atom}-1`)) : left.findLast((strip) => strip.shows(atom));
    const seen = start ?? end;
    return lacking && linkLine(seen, { x: start ? lacking.right : lacking.box.x, y: seen.y }, "open", `${text}: ${lacking.residue.name} has no peak for it`);
  });
}

// From the shifts and not from the peaks, which may be folded.
function carbonGap(owner, next, atom) {
  const gap = next.best.carbons[`${atom}-1`] - owner.best.carbons[atom];
  return (owner.assigned && next.assigned ? next.links[atom] : null) ?? (Number.isNaN(gap) ? null : gap);
}

function link(start, end, gap) {
  const isPoor = Math.abs(gap) > data.poorLink;
  const look = isPoor ? "poor" : start.residue.assigned && end.residue.assigned ? "good" : "tentative";
  const tip = `${start.text} links ${start.residue.name} and ${end.residue.name}${gap === null ? "" : `, with a difference of ${signed(gap)} ppm`}`;
  const middle = { x: (start.x + end.x) / 2, y: (start.y + end.y) / 2 + 13, "text-anchor": "middle" };
  return [linkLine(start, end, look, tip), isPoor && svg("text", { class: "gap", ...middle }, signed(gap))];
}

function linkLine(start, end, look, tip) {
  const line = { x1: start.x, y1: start.y, x2: end.x, y2: end.y };
  return svg("g", { onmousemove: (event) => showTip(event, tip), onmouseleave: showTip },
    svg("line", { class: "reach", ...line }), svg("line", { class: `join ${look}`, ...line }));
}
