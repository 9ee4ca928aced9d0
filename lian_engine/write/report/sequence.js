// The sequence by confidence. A mark repeats each colour but the surest, for readers who cannot tell them apart.

const MARKS = { likely: "+", doubtful: "?", guess: "!", fixed: "=" };

function drawTally() {
  const amides = data.tally.filter(([kind]) => kind !== "no amide");
  put(byId("tally"), amides.map(([kind, count]) => html("span", { style: `flex: ${count}; ${coloured(kind)}` })));
  put(byId("legend"), data.tally.map(([kind, count]) =>
    html("li", {}, html("span", { class: "swatch", style: coloured(kind) }, MARKS[kind]), `${count} ${meaning(kind)}`)));
}

function meaning(kind) {
  const rank = data.grades.findIndex((grade) => grade.name === kind);
  if (rank < 0) return { fixed: "fixed by you", "no amide": "without an amide" }[kind] ?? kind;
  const [least, most] = [data.grades[rank].minimum, data.grades[rank - 1]?.minimum];
  return `${kind} (${!most ? `confidence ${least} or more` : least ? `${least} to ${most}` : `under ${most}`})`;
}

function inBlocks(cell) {
  const blocks = [];
  for (let start = 0; start < data.residues.length; start += 10) blocks.push(data.residues.slice(start, start + 10));
  return blocks.map((block) => html("div", { class: "block" }, html("small", {}, String(block[0].number)), html("div", {}, block.map(cell))));
}

const drawSequence = () => put(byId("sequence"), inBlocks(sequenceCell));

function sequenceCell(residue) {
  const attributes = {
    class: `cell ${residue.status}`,
    style: coloured(residue.kind),
    tabindex: -1,
    "aria-label": `${residue.name}, ${verdict(residue)}`,
    ...standsFor(residue, residue.note),
  };
  return html("button", attributes, html("b", {}, residue.type), html("i", {}, MARKS[residue.kind]));
}

// The Tab key reaches the selected letter, and the focus follows the selection. The page must not scroll for that.
selectionListeners.push(() => {
  for (const cell of byId("sequence").querySelectorAll(".cell")) cell.tabIndex = cell.classList.contains("selected") ? 0 : -1;
  if (byId("sequence").contains(document.activeElement)) byId("sequence").querySelector(".selected").focus({ preventScroll: true });
});
