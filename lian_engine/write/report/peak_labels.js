// Where the labels of a plot's peaks go.

// Each label takes the first place around its peak that covers nothing. The least sure choose first.
// A label that could be taken for a neighbour's stands further off, at the end of a line.
function peakLabels(shown, area) {
  const around = ({ x, y }, reach) => ({ x: x - reach, y: y - reach, width: 2 * reach, height: 2 * reach });
  const overlap = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
  const within = (box) => box.x > area.x && box.y > area.y && box.x + box.width < area.x + area.width && box.y + box.height < area.y + area.height;
  const rank = (point) => (point.residue === selected ? -1 : Number(point.confidence));
  const taken = shown.map((point) => around(point, 4.5));
  return shown.filter((point) => point.label).sort((a, b) => rank(a) - rank(b)).map((point) => {
    const chosen = point.residue === selected;
    const near = (box) => overlap(box, around(point, 80));
    const obstacles = taken.filter(near);
    const neighbours = shown.filter((other) => other !== point).map((other) => around(other, 13)).filter(near);
    const places = labelPlaces(point, chosen ? [12, 18, 28] : [7, 15, 26]).filter(within);
    const covers = (place, boxes) => boxes.some((box) => overlap(place, box));
    const place = places.find((each) => !covers(each, obstacles) && (each.leader || !covers(each, neighbours))) ?? (chosen && places[0]);
    if (!place) return null;
    taken.push(place);
    const text = { x: place.x + place.width / 2, y: place.y + 9, "text-anchor": "middle", "font-weight": chosen ? "bold" : undefined };
    return [place.leader && svg("line", { class: "leader", ...place.leader }), svg("text", { class: "label", ...text }, point.label)];
  });
}

function labelPlaces({ x, y, label }, gaps) {
  const [width, height] = [label.length * 7, 11];
  const sides = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 1], [-1, -1], [-1, 1]];
  return gaps.flatMap((gap) => sides.map(([across, down]) => {
    const [dx, dy] = [across, down].map((step) => step / Math.hypot(across, down));
    return {
      x: x + dx * gap + ((across - 1) * width) / 2,
      y: y + dy * gap + ((down - 1) * height) / 2,
      width,
      height,
      leader: gap > gaps[0] && { x1: x + dx * 2, y1: y + dy * 2, x2: x + dx * gap, y2: y + dy * gap },
    };
  }));
}
