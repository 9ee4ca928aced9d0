// A link is one carbon seen twice: in its own residue's strip, and in the next residue's. The panel and the strips
// both take its numbers from here, so that they say what the checks say.

const CARBONS = ["CA", "CB", "C"];
const SAME_SHIFT = 0.3; // ppm, within which a peak without a label can be the end of a link
const H_AS_C = 5; // a ppm of H from the strip's middle counts against such a peak as so many of C

// A residue with one of its amides: the best at rank 0, or else a rival.
function withAmide(residue, rank = 0) {
  const amide = residue && amidesOf(residue)[rank];
  return { residue, rank, amide, isAssigned: rank === 0 && Boolean(residue?.assigned), name: rank ? `this rival of ${residue.name}` : residue?.name };
}

// The carbon's shift in its `own` strip and as it is `seen` from the next, and the `gap` between them, as far as known.
// The assignment may rest on a peak whose atom is too unsure for a label. Its shift then follows from the gap.
function carbonLink(owner, next, atom) {
  const [own, seen] = [owner.amide?.carbons[atom], next.amide?.carbons[`${atom}-1`]];
  const measured = isNumber(own) && isNumber(seen) ? seen - own : undefined;
  const gap = (owner.isAssigned && next.isAssigned ? next.residue.links[atom] : undefined) ?? measured;
  const known = (shift) => (Number.isFinite(shift) ? shift : undefined);
  return { own: known(own ?? seen - gap), seen: known(seen ?? own + gap), gap, isPoor: Math.abs(gap) > data.poorLink, unlabelled: { own: !isNumber(own), seen: !isNumber(seen) } };
}

// The lines between two neighbours in one panel, each as its `node` and the `points` that it covers.
// Each side has its `strips`, and those of the lists that are `hidden`.
function stripLinks(left, right) {
  if (!left.amide || !right.amide) return [];
  const labelled = (strips) => strips.flatMap((strip) => strip.labels.map((label) => ({ ...label, strip })));
  const [from, to] = [labelled(left.strips).reverse(), labelled(right.strips)];
  const carbons = CARBONS.map((atom) => `${left.residue.name} ${atom}`);
  const others = [...new Set(from.map((end) => end.text))].filter((text) => !carbons.includes(text));
  const named = (ends, text) => ends.find((end) => end.text === text);
  return [
    ...CARBONS.map((atom, at) => carbonLine(left, right, atom, named(from, carbons[at]), named(to, carbons[at]))),
    ...others.map((text) => named(to, text) && { text, start: named(from, text), end: named(to, text) }),
  ].filter(Boolean).map((link) => drawLink(left, right, link));
}

// It joins the nearest two peaks with the atom's label. If a side has none, it says why.
function carbonLine(left, right, atom, start, end) {
  const link = { ...carbonLink(left, right, atom), text: `${left.residue.name} ${atom}`, start, end };
  const sides = [["start", left, atom, [...left.strips].reverse()], ["end", right, `${atom}-1`, right.strips]].map(([name, side, role, strips]) => ({
    name, side,
    strips: strips.filter((strip) => strip.shows(role)),
    hidden: side.hidden.filter((strip) => strip.labels.some((label) => label.text === link.text)),
  }));
  if (!(start && end) && isNumber(link.gap) && sides.every(({ name, hidden }) => link[name] || !hidden.length)) findUnlabelledEnds(link, sides);
  const lacking = sides.filter(({ name }) => !link[name]);
  if (lacking.length !== 1) return lacking.length ? null : link;

  // The line goes on through the strip where the other peak should be.
  const [{ name, side, strips, hidden }] = lacking;
  const hiddenLists = (found) => [...new Set(found.map((strip) => strip.series.name))].join(" and ");
  const isUsed = isNumber(link.gap) || hidden.length > 0;
  const strip = strips[0] ?? (isUsed && (name === "end" ? side.strips[0] : side.strips.at(-1)));
  if (!strip) return null;
  const seen = link.start ?? link.end;
  link[name] = { x: name === "end" ? strip.right : strip.box.x, y: seen.strip.place(seen.peak).y };
  link.look = isUsed ? "elsewhere" : "open";
  if (hidden.length) link.remark = `The peak of ${side.name} is in ${hiddenLists(hidden)}, which you have hidden.`;
  else if (isUsed) link.remark = `The peak of ${side.name} is too unsure for a label, and is not on show.`;
  else link.remark = `No peak of ${side.name} is labelled with it.`;
  return link;
}

// Of the peaks in the strips, the pair whose shifts differ as the link's do. Such a peak gets a label with a question mark.
function findUnlabelledEnds(link, sides) {
  const [starts, ends] = sides.map(({ name, strips }) => (link[name] ? [link[name]] : strips.flatMap((strip) => strip.allPeaks.map((peak) => ({ strip, peak })))));
  const misfit = ([start, end]) => Math.abs(end.peak.shift - start.peak.shift - link.gap);
  const offCentre = (pair) => pair.reduce((sum, { strip, peak }) => sum + Math.abs(peak.h - strip.h), 0);
  const pairs = starts.flatMap((start) => ends.map((end) => [start, end])).filter((pair) => misfit(pair) < SAME_SHIFT);
  const [best] = pairs.sort((a, b) => misfit(a) + H_AS_C * offCentre(a) - misfit(b) - H_AS_C * offCentre(b));
  sides.forEach(({ name }, at) => {
    if (!best || link[name]) return;
    link[name] = best[at];
    best[at].strip.guesses.push({ peak: best[at].peak, text: `${link.text}?` });
    link.remark = "A peak with a question mark is too unsure for a label in the lists.";
  });
}

function drawLink(left, right, { text, gap, isPoor, look, remark, ...link }) {
  const [start, end] = [link.start, link.end].map((each) => each.strip?.place(each.peak) ?? each);
  const kind = isPoor ? "poor" : look ?? (left.isAssigned && right.isAssigned ? "good" : "tentative");
  const claim = look === "open" ? `${text}.` : `${text} links ${left.name} and ${right.name}${isNumber(gap) ? `, with a difference of ${signed(gap)} ppm` : ""}.`;
  const tip = [claim, remark].filter(Boolean).join(" ");
  const line = { x1: start.x, y1: start.y, x2: end.x, y2: end.y };
  const middle = { x: (start.x + end.x) / 2, y: (start.y + end.y) / 2 + 13, "text-anchor": "middle" };
  const node = svg("g", { class: "link-line", "aria-label": tip, onmousemove: (event) => showTip(event, tip), onmouseleave: showTip },
    svg("line", { class: "reach", ...line }), svg("line", { class: `join ${kind}`, ...line }), isPoor && svg("text", { class: "gap", ...middle }, signed(gap)));
  const underText = isPoor ? pointsAlong([-16, 16].map((across) => ({ x: middle.x + across, y: middle.y - 4 }))) : [];
  return { node, points: [...pointsAlong([start, end]), ...underText] };
}
