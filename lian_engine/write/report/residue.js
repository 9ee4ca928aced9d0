// The panel for the selected residue: its shifts, side chain, links, alternatives and peaks.

const CARBONS = ["CA", "CB", "C"];

function drawResidue() {
  const residue = selected;
  const step = (id, by, text, label) => html("button", {
    id, "aria-label": label, disabled: residueAt(residue.number + by) ? undefined : "",
    onclick: () => { select(residue.number + by); byId(id).focus(); },
  }, text);
  const close = html("button", { id: "close", "aria-label": "Close", onclick: () => select(residue.number, false) }, "×");
  put(byId("residue"),
    html("div", { class: "heading" },
      html("h2", {}, residue.name, html("span", { class: "badge", style: coloured(residue.assigned ? residue.kind : "unassigned") }, verdict(residue))),
      html("div", { class: "buttons" }, step("previous", -1, "←", "Previous residue"), step("next", 1, "→", "Next residue"), close)),
    residue.note && html("p", {}, residue.note[0].toUpperCase() + residue.note.slice(1)),
    evidence(residue),
    part("Shifts", shiftTable(residue)),
    part("Side chain", sideChainPart(residue)),
    part("Links", linkTable(residue)),
    part("Alternatives", alternativeTable(residue)),
    part("Peaks", residue.best?.peaks.length > 0 && table(["Peak", "Label", ">ppm"], residue.best.peaks)));
}

const part = (title, body) => body && [html("h3", {}, title), body];

function evidence({ best, score, assigned }) {
  if (!best) return null;
  const source = best.spinSystem === null ? counted(new Set(best.peaks.map(([where]) => where)).size, "peak") : `spin system ${best.spinSystem}`;
  return [
    html("p", {}, `${assigned ? "Amide" : "Best candidate"} at ${position(best)}, from ${source}.`),
    isNumber(score) && html("p", { class: "hint" }, `Score ${ppm(score, 1)}: the log odds of this amide against none.`),
  ];
}

function shiftTable({ shifts, secondary }) {
  const rows = shifts.map(([atom, value, confidence]) => [atom, ppm(value, atom === "H" ? 3 : 2), signed(secondary[atom]), confidence]);
  return rows.length > 0 && table(["Atom", ">ppm", ">Secondary", ">Confidence"], rows);
}

// A link is one carbon seen twice: in its own residue's strip, and in the next residue's.
function linkTable(residue) {
  if (!residue.best) return null;
  const pairs = [[residueAt(residue.number - 1), residue], [residue, residueAt(residue.number + 1)]];
  const rows = pairs.filter(([owner, next]) => owner && next).flatMap(([owner, next]) => CARBONS.flatMap((atom) => {
    const strip = (of) => (of === residue || of.assigned ? of.best.carbons : {});
    const [own, seen] = [strip(owner)[atom], strip(next)[`${atom}-1`]];
    const difference = isNumber(own) && isNumber(seen) ? next.links[atom] ?? seen - own : null;
    const poor = Math.abs(difference) > data.poorLink ? "poor" : undefined;
    const name = [owner === residue ? owner.name : linkTo(owner.number), ` ${atom}`];
    return isNumber(own) || isNumber(seen) ? [[name, ppm(own) || "–", ppm(seen) || "–", html("span", { class: poor }, signed(difference))]] : [];
  }));
  return rows.length > 0 && table(["Carbon", ">Own strip", ">Next strip", ">Difference"], rows);
}

function alternativeTable(residue) {
  if (!residue.alternatives.length) return residue.best && html("p", { class: "hint" }, "No other amide competes.");
  const holder = (rival) => (rival.holder === null ? "none" : rival.holder === residue.number ? "regrouped" : linkTo(rival.holder));
  const rows = residue.alternatives.map((rival) => [
    [position(rival), html("div", { class: "hint" }, rival.spinSystem === null ? "" : `Spin system ${rival.spinSystem}. `,
      Object.entries(rival.carbons).map(([role, value]) => `${role.replace("-", "‑")}\u00a0${ppm(value, 1)}`).join(", "))],
    holder(rival),
    rival.confidence,
  ]);
  return table(["Amide", ">Used\u00a0by", ">Confidence"], rows);
}

selectionListeners.push(drawResidue);
