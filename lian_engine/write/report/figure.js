// A view of a spectrum as a figure for a paper, in the style of hsqc.svg: to download, and to print.

const FIGURE = data.figure;
const lookOf = (point) => FIGURE.looks[!point.isAssigned ? "other" : point.label.endsWith("?") ? "unsure" : "sure"];

// At the smallest size at which every label has a good place.
function figureOf({ points, contours, heavy }, view) {
  const shown = points.filter((point) => holds(view, point) && (point.isAssigned || !contours));
  for (let growths = 0; ; growths++) {
    const [scale, isLast] = [FIGURE.growth ** growths, growths === FIGURE.mostGrowths];
    const frame = new Frame(view, { x: FIGURE.left, y: FIGURE.above, width: Math.round(FIGURE.width * scale), height: Math.round(FIGURE.height * scale) });
    if (!isLast && frame.area.width * frame.area.height < FIGURE.leastRoom * shown.filter((point) => point.isAssigned).length) continue;
    const marks = shown.map((point) => ({ ...point, ...frame.toPixels(point), label: point.isAssigned ? point.label : "" }));
    const lines = frame.contourLines(contours);
    const places = new LabelMap(frame.area, marks, FIGURE.radius, FIGURE.fontSize)
      .addLines([...Object.values(lines).flat(2), ...nh2Pairs(marks).flatMap(pointsAlong)]).placeAll(isLast ? NO_LIMIT : FIGURE.dearest * scale);
    if (isLast || places.every((place) => place.box)) return drawFigure(frame, heavy, contours && lines, marks, places);
  }
}

function drawFigure(frame, heavy, lines, marks, places) {
  const { area } = frame;
  const [width, height] = [area.x + area.width + FIGURE.right, area.y + area.height + FIGURE.below + FIGURE.key];
  const inMillimetres = (pixels) => `${((pixels * 25.4) / 96).toFixed(1)}mm`;
  const lettering = (look) => ({ fill: look.colour, "font-style": look.style });
  const labels = places.map((place) => labelNodes(place, lettering(lookOf(place.mark)), { stroke: lookOf(place.mark).colour }));
  const missing = places.filter((place) => !place.box).length;
  return svg("svg", { class: "figure", viewBox: `0 0 ${width} ${height}`, width: inMillimetres(width), height: inMillimetres(height), "font-family": FIGURE.font },
    svg("rect", { width, height, fill: "#ffffff" }),
    lines && [
      svg("clipPath", { id: "view-edge" }, svg("rect", area)),
      svg("g", { class: "contours", "clip-path": "url(#view-edge)", fill: "none", "stroke-width": 0.35 },
        Object.entries(lines).map(([sign, each]) => each.length > 0 && svg("path", { stroke: FIGURE.contourColours[sign], d: pathThrough(each) }))),
    ],
    svg("g", { class: "axes", "font-size": 10 }, frame.axes(heavy, { stroke: "#000000", "stroke-width": 0.8 }, 4),
      svg("rect", { ...area, fill: "none", stroke: "#000000", "stroke-width": 0.8 })),
    svg("g", { class: "nh2-pairs", stroke: "#6b7683", "stroke-width": 0.4, "stroke-dasharray": "2 2" }, nh2Pairs(marks).map((pair) => frame.line(...pair))),
    svg("g", { class: "leaders", "stroke-width": 0.4 }, labels.map(([leader]) => leader)),
    svg("g", { class: "peaks" }, marks.map((mark) => svg("circle", { cx: mark.x, cy: mark.y, r: FIGURE.radius / (lines ? 2 : 1), fill: lookOf(mark).colour }))),
    svg("g", { class: "labels", "font-size": FIGURE.fontSize }, labels.map(([, text]) => text)),
    svg("text", { x: area.x, y: height - 8, "font-size": 9 },
      Object.values(FIGURE.looks).filter((look) => marks.some((mark) => lookOf(mark) === look))
        .map((look, at) => svg("tspan", { ...lettering(look), dx: at && 12 }, `● ${look.key}`)),
      missing > 0 && svg("tspan", { dx: 12 }, `${missing} of the labels found no room.`)));
}

function download(figure, name) {
  const text = `<?xml version="1.0" encoding="UTF-8"?>\n${new XMLSerializer().serializeToString(figure)}\n`;
  html("a", { href: URL.createObjectURL(new Blob([text], { type: "image/svg+xml" })), download: name }).click();
}
