// A strip's contours, from the points that strip_points.py packed. Heights are in deviations of the spectrum's noise.

const CONTOUR_FACTOR = 1.7; // from one contour to the next, at least
const MOST_CONTOURS = 5; // more would run together in a peak ten pixels tall
const WIGGLES = 0.06; // of a peak's height: contours start above its truncation wiggles and tails
const UNDER_A_PEAK = 0.6; // of the weakest labelled peak's height: they start no higher
const FINEST = 1.5; // pixels between interpolated points

async function unpackPoints(points) {
  const bytes = Uint8Array.from(atob(points.packed), (letter) => letter.charCodeAt(0));
  const inflated = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  points.codes = new Int8Array(await new Response(inflated).arrayBuffer());
}

// One tile's heights, by column and then by row.
function heightsOf({ codes, columns, rows, knee, codesPerE }, index) {
  const column = (at) => codes.subarray((index * columns + at) * rows, (index * columns + at + 1) * rows);
  return Array.from({ length: columns }, (_, at) => new Float32Array(column(at)).map((code) => code && knee * Math.sinh(code / codesPerE)));
}

// `peaks` are the labelled ones, as a column and a row. The user's `raised` moves the lowest contour by whole steps.
function contourLevels(heights, peaks, floor, raised) {
  const tallestOf = (columns) => Math.max(0, ...columns.map((column) => column.reduce((most, height) => Math.max(most, Math.abs(height)), 0)));
  const around = (at) => [Math.max(0, Math.floor(at)), Math.max(0, Math.floor(at) + 2)];
  const own = peaks.map(([column, row]) => tallestOf(heights.slice(...around(column)).map((each) => each.subarray(...around(row)))));
  const tallest = tallestOf(heights);
  const usual = Math.max(floor, Math.min(WIGGLES * tallest, UNDER_A_PEAK * Math.min(...own)));
  const lowest = Math.max(floor, usual * CONTOUR_FACTOR ** raised);
  const factor = Math.max(CONTOUR_FACTOR, (tallest / lowest) ** (1 / MOST_CONTOURS));
  return Array.from({ length: MOST_CONTOURS }, (_, step) => lowest * factor ** step);
}

// Catmull-Rom interpolation, to `times` as many steps.
function finer(values, times) {
  const last = values.length - 1;
  const fine = new Float32Array(last * times + 1).fill(values[last], -1);
  for (let index = 0; index < last; index++) {
    const a = values[Math.max(0, index - 1)], b = values[index], c = values[index + 1], d = values[Math.min(last, index + 2)];
    for (let step = 0; step < times && (b || c); step++) {
      const t = step / times;
      fine[index * times + step] = b + (t / 2) * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
    }
  }
  return fine;
}

// The paths of the positive and the negative contours, by marching squares. `toX` and `toY` place a column and a row.
function contourPaths(heights, levels, toX, toY) {
  const [across, down] = [toX, toY].map((to) => Math.min(6, Math.ceil(Math.abs(to(1) - to(0)) / FINEST)));
  const columns = heights.map((column) => finer(column, down));
  const grid = Array.from(columns[0], (_, row) => finer(columns.map((column) => column[row]), across));
  const paths = { positive: "", negative: "" };
  for (let row = 0; row + 1 < grid.length; row++) {
    const [upper, lower] = [grid[row], grid[row + 1]];
    for (let column = 0; column + 1 < upper.length; column++) {
      const most = Math.max(Math.abs(upper[column]), Math.abs(upper[column + 1]), Math.abs(lower[column]), Math.abs(lower[column + 1]));
      if (most < levels[0]) continue;
      const corners = [[column, row], [column + 1, row], [column + 1, row + 1], [column, row + 1]]
        .map(([x, y]) => ({ x: toX(x / across), y: toY(y / down), height: grid[y][x] }));
      for (const level of levels.filter((each) => each <= most)) {
        paths.positive += crossing(corners, level);
        paths.negative += crossing(corners, -level);
      }
    }
  }
  return paths;
}

// Where a contour passes through one square: no line, one, or two at a saddle.
function crossing(corners, level) {
  const ends = corners.flatMap((from, index) => {
    const to = corners[(index + 1) % 4];
    if (from.height < level === to.height < level) return [];
    const share = (level - from.height) / (to.height - from.height);
    return `${(from.x + share * (to.x - from.x)).toFixed(1)} ${(from.y + share * (to.y - from.y)).toFixed(1)}`;
  });
  return ends.map((end, index) => (index % 2 ? "L" : "M") + end).join("");
}
