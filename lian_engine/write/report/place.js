// The user's place: what is selected, the ways to move, and the page's address, which holds the place for Back and reload.

let selected;
let shownRank = 0; // which of its amides the strips show: 0 for the best, and then its rivals from 1
let selectedAtom = "";
const selectionListeners = [];
const amidesOf = (residue) => [residue.best, ...residue.alternatives];

function setSelection(residue, rank = 0, atom = "") {
  [selected, shownRank, selectedAtom] = [residue, rank, atom];
  markSelection();
  for (const button of document.querySelectorAll("[data-step]")) button.disabled = !residueAt(selected.number + Number(button.dataset.step));
  selectionListeners.forEach((listener) => listener());
}

function markSelection() {
  for (const node of document.querySelectorAll("[data-residue]")) {
    node.classList.toggle("selected", Number(node.dataset.residue) === selected?.number);
  }
}

// A jump, which Back undoes. The browser notes how far the page is scrolled as the jump starts.
function select(number) {
  if (number !== selected.number) changeAddress("pushState", location.hash);
  byId("residue").classList.add("chosen");
  setSelection(residueAt(number));
  remember();
}

// A step is no jump, or Back would have to retrace the whole chain.
function step(by) {
  if (residueAt(selected.number + by)) setSelection(residueAt(selected.number + by));
}

// Scrolls to the evidence: the strips, as far down as a poor link lies, or else the HSQC.
function revealStrips() {
  byId(byId("strips-section").hidden ? "hsqc-section" : "strips-section").scrollIntoView();
  byId("strips").querySelector(".gap")?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

const linkButton = (text, onclick, isPressed) => html("button", { class: "link", onclick, "aria-pressed": isPressed }, text);
const linkTo = (number) => linkButton(residueAt(number).name, () => select(number));
const linkToStrips = (number, text = residueAt(number).name) => linkButton(text, () => { select(number); revealStrips(); });

// Takes 180 or E180.
function goToTyped(event) {
  event.preventDefault();
  const box = event.target.querySelector("input");
  const [, letter, number] = box.value.toUpperCase().replace("−", "-").match(/^\s*([A-Z]?)\s*(-?\d+)\s*$/) ?? [];
  const residue = residueAt(Number(number));
  if (!residue) box.setCustomValidity(`Give a residue's number, from ${data.residues[0].number} to ${data.residues.at(-1).number}.`);
  else if (letter && letter !== residue.type) box.setCustomValidity(`Residue ${residue.number} is ${residue.name}.`);
  if (!box.reportValidity()) return;
  box.value = "";
  box.blur(); // so that the arrow keys step on from there
  select(residue.number);
  requestAnimationFrame(() => setTimeout(revealStrips)); // Firefox first scrolls to what was typed.
}

for (const form of document.querySelectorAll(".go-to")) {
  form.onsubmit = goToTyped;
  form.oninput = (event) => event.target.setCustomValidity("");
}
for (const button of document.querySelectorAll("[data-step]")) button.onclick = () => step(Number(button.dataset.step));
byId("close").onclick = () => byId("residue").classList.remove("chosen");
addEventListener("keydown", (event) => {
  const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!by || event.altKey || event.ctrlKey || event.metaKey || event.target.value) return;
  event.preventDefault(); // or the browser would scroll the strips sideways as well
  byId("tip").hidden = true;
  step(by);
});

// Each part of the page says how to `write` its share of the place as text, and to `read` that back. The usual is "".
const kept = new Map();
const keep = (name, write, read) => kept.set(name, { write, read });

function remember() {
  const parts = [["residue", selected.number], ["rival", shownRank || ""], ["atom", selectedAtom], ...[...kept].map(([name, { write }]) => [name, write()])];
  const address = `#${new URLSearchParams(parts.filter(([, text]) => text !== ""))}`;
  if (address !== location.hash) changeAddress("replaceState", address);
}

function changeAddress(how, address) {
  try {
    history[how](null, "", address || location.href);
  } catch {
    // A viewer in a mail program has no history, and a browser refuses too many changes at once.
  }
}

// The address may have been typed, or be of another run's report. Whatever does not fit is left as usual.
function returnToPlace() {
  const place = new URLSearchParams(location.hash.slice(1));
  const opening = residueAt(data.checks.find((check) => check.residue !== null)?.residue) ?? data.residues.find((residue) => residue.best);
  const residue = residueAt(Number(place.get("residue") || NaN)) ?? opening ?? data.residues[0];
  const [rank, atom] = [Number(place.get("rival")), place.get("atom")];
  const hasAtom = [...residue.shifts, ...(residue.sideChain?.shifts ?? [])].some(([name]) => name === atom);
  setSelection(residue, amidesOf(residue)[rank] ? rank : 0, hasAtom ? atom : "");
  for (const [name, { read }] of kept) read(place.get(name) ?? "");
}

// After each action, and not during one, since a held key or a turning wheel would change the address too often.
let wheelTimer;
for (const action of ["click", "dblclick", "keyup"]) addEventListener(action, remember);
addEventListener("wheel", () => { clearTimeout(wheelTimer); wheelTimer = setTimeout(remember, 300); }, { passive: true });
addEventListener("popstate", returnToPlace);
