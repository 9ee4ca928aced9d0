// The parts that are only text and tables, and the order in which the page is drawn.

const FIRST_CHECKS = 6;
const noticesOf = (level) => data.notices.filter((notice) => notice.level === level).map((notice) => notice.text);
const items = (texts) => texts.filter(Boolean).map((text) => html("li", {}, text));

function drawChecks() {
  put(byId("warnings"), noticesOf("warning").map((text) => html("p", { class: "warning" }, html("b", {}, "Warning. "), text)));
  const checks = data.checks.map(({ text, residue }) => html("li", {}, text, residue !== null && [" ", linkToStrips(residue, "Show")]));
  const rest = checks.splice(FIRST_CHECKS);
  const warned = noticesOf("warning").length > 0;
  put(byId("checks"),
    warned && html("p", {}, "Start with the warnings above."),
    checks.length ? html("ol", {}, checks) : !warned && html("p", {}, "Nothing stands out."),
    rest.length > 0 && html("details", {}, html("summary", {}, `${rest.length} more`), html("ol", { start: FIRST_CHECKS + 1 }, rest)));
}

function listRow(list) {
  if (!list.experiment) return [list.name, "skipped", list.peaks, ...Array(6).fill("")];
  const lines = (values, format) => ["H", "N", "C", "h", "n"].filter((nucleus) => isNumber(values[nucleus])).map((nucleus) =>
    html("span", { class: "line" }, `${nucleus} ${format(values[nucleus], "Hh".includes(nucleus) ? 3 : 2)}`));
  const share = (value) => [`${Math.round(100 * value)}%`, html("span", { class: "meter", style: `--share: ${100 * value}%` })];
  const signs = { "ca-positive": "CA positive", "ca-negative": "CA negative" }[list.signs];
  return [
    list.name,
    [html("span", { class: "line" }, list.experiment), html("span", { class: "hint" }, [`axes ${list.axes}`, signs].filter(Boolean).join(", "))],
    list.peaks, share(list.explained), share(list.detected),
    lines(list.offsets, signed), lines(list.noise, ppm), signed(list.referencing), lines(list.sweep_widths, (width) => ppm(width, 1)),
  ];
}

function drawData() {
  const headings = ["List", "Experiment", ">Peaks", "Explained", "Detected", "Offset", "Noise", ">Referencing", "Sweep width"];
  const columns = data.lists.some((list) => Object.keys(list.sweep_widths).length) ? undefined : -1;
  put(byId("lists"), data.spinSystems ? html("p", {}, `${data.spinSystems.name}: ${counted(data.spinSystems.rows, "spin system")}.`) : [
    html("p", { class: "hint" }, "Explained is the share of a list's peaks that assigned residues use, and detected the share of their " +
      "expected peaks that it has. Offset is against the other lists, and referencing against correct carbon shifts. All in ppm.", data.hasSideChainLists &&
      " An axis h is of protons other than the amide's. Side-chain lists are often picked only in part, so low shares are no fault there."),
    table(headings.slice(0, columns), data.lists.map((list) => listRow(list).slice(0, columns))),
  ]);
  put(byId("notes"), items(noticesOf("info")));
}

function drawLeftovers() {
  if (!data.leftovers.length) return put(byId("leftovers"), "None.");
  const kinds = [...new Set(data.leftovers.map((left) => left.kind))].sort();
  const ofKind = (kind) => data.leftovers.filter((left) => left.kind === kind);
  const rows = kinds.flatMap(ofKind).map((left) =>
    [left.kind, ppm(left.n), ppm(left.h, 3), left.spin_system ?? left.peaks, left.residue !== null && linkToStrips(left.residue)]);
  put(byId("leftovers"), html("p", { class: "hint" }, "Amide-like peaks that no residue took."), html("details", {},
    html("summary", {}, kinds.map((kind) => `${kind}: ${ofKind(kind).length}`).join(" · ")),
    table(["Kind", ">N", ">H", data.spinSystems ? ">Spin system" : ">Peaks", "Echoes"], rows)));
}

function drawRun() {
  const pairs = (values, format) => Object.entries(values).map(([name, value]) => `${name.replaceAll("_", " ")} ${format(value)}`).join(", ");
  const [referencing, options] = [pairs(data.referencing, signed), pairs(data.options, String)];
  put(byId("run"), items([
    data.optimum,
    `Taken as a ${data.deuterated ? "deuterated" : "protonated"} protein, measured ${data.trosy ? "with" : "without"} TROSY.`,
    referencing && `Estimated referencing error in ppm: ${referencing}. The shifts stay on the scale of your lists.`,
    `The exports hold ${data.exported.join(" of ")} shifts: those with a confidence of ${data.exportConfidence} or more.`,
    `LIAN ${data.version}, with ${options ? `the options ${options}` : "the default options"}.`,
  ]));
}

// The lists that are folded away. Their height is part of the user's place, and paper cannot be clicked.
function followFoldedLists() {
  const folded = [...document.querySelectorAll("main details")];
  const opened = () => folded.flatMap((list, index) => (list.open ? index : [])).join();
  const open = (indices) => folded.forEach((list, index) => (list.open = indices.split(",").includes(String(index))));
  keep("open", opened, open);
  folded.forEach((list) => (list.ontoggle = remember));
  let onScreen;
  addEventListener("beforeprint", () => { onScreen ??= opened(); open([...folded.keys()].join()); });
  addEventListener("afterprint", () => { open(onScreen ?? opened()); onScreen = undefined; });
}

[drawTally, drawChecks, drawSequence, drawHsqc, drawSideChains, drawCarbonHsqc, drawComparisons, drawData, drawLeftovers, drawRun].forEach((draw) => draw());
followFoldedLists();
startStrips();
returnToPlace();
addEventListener("resize", drawSecondary);
addEventListener("resize", drawDeviations);
