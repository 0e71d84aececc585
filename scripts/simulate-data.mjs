// Writes the gallery's synthetic data files, the same on every run: node scripts/simulate-data.mjs

import { writeFileSync } from "node:fs";

/**
 * Park and Miller's generator.
 * @param {number} seed
 * @returns {() => number} draws from -1 to 1
 */
function noise(seed) {
  let state = seed;
  return () => (state = (state * 16807) % 2147483647) / 1073741823.5 - 1;
}

/** Two tanks in a row. The upper one leaks from row 120 to 150, and the lower outlet clogs from row 230. */
function tanks() {
  const draw = noise(20061205);
  const rows = [];
  for (let row = 1, upper = 0.9, lower = 0.9; row <= 300; row++) {
    const inflow = 1 + 0.3 * Math.sin(row / 17) + (row > 50 && row < 90 ? 0.3 : 0);
    const read = (level) => level + 0.009 * draw();
    rows.push([read(upper), read(lower), inflow * (1 + 0.018 * draw())]);
    const [through, leak] = [0.05 * Math.sqrt(upper), row >= 120 && row < 150 ? 0.009 : 0];
    lower += through - (row >= 230 ? 0.044 : 0.05) * Math.sqrt(lower);
    upper += 0.05 * inflow - through - leak * Math.sqrt(upper);
  }
  return { columns: "upper,lower,inflow", rows };
}

/** 2 exp(-0.15 t) + 3 exp(-1.2 t), off by up to 0.04. */
function twoDecays() {
  const draw = noise(19930711);
  const times = [0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8, 12];
  const amount = (time) => 2 * Math.exp(-0.15 * time) + 3 * Math.exp(-1.2 * time);
  return {
    columns: "time,amount",
    rows: times.map((time) => [time, amount(time) + 0.04 * draw()]),
  };
}

/** 12 points within 0.5 of the circle of radius 18 about (58, 43), and 28 anywhere. */
function edgePoints() {
  const draw = noise(20120401);
  const rows = Array.from({ length: 40 }, (_, index) => {
    if (index % 10 >= 3) return [50 + 50 * draw(), 50 + 50 * draw()];
    const [angle, radius] = [Math.PI * draw(), 18 + 0.5 * draw()];
    return [58 + radius * Math.cos(angle), 43 + radius * Math.sin(angle)];
  });
  return { columns: "x,y", rows };
}

/** The poses of a robot that starts at the origin and steers for each waypoint in turn. */
function* tour(waypoints, { count, stride, turn, heading }) {
  for (let k = 0, x = 0, y = 0, next = 0; k < count; k++) {
    const offset = () => [waypoints[next][0] - x, waypoints[next][1] - y];
    if (Math.hypot(...offset()) < stride / turn) next = (next + 1) % waypoints.length;
    const error = Math.atan2(offset()[1], offset()[0]) - heading;
    heading += Math.max(-turn, Math.min(turn, Math.atan2(Math.sin(error), Math.cos(error))));
    yield { x, y, heading };
    x += stride * Math.cos(heading);
    y += stride * Math.sin(heading);
  }
}

/** A survey at 1.2 m/s, sampled every 0.6 s, with the number and the distance of any mine that comes abeam. */
function mineHunter() {
  const draw = noise(20060929);
  // prettier-ignore
  const [mines, waypoints] = [
    [[60, 32], [150, -28], [110, 98], [30, 150]],
    [[200, 0], [200, 65], [-10, 65], [-10, 125], [190, 120], [190, 180], [-30, 180], [-30, 0], [120, 0], [170, 5], [175, -60], [0, -60], [0, 0]],
  ];
  const poses = tour(waypoints, { count: 2400, stride: 0.72, turn: 0.09, heading: 0 });
  const rows = Array.from(poses, ({ x, y, heading }) => {
    const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
    const seen = mines.map(([a, b]) => [
      (a - x) * cos + (b - y) * sin,
      (b - y) * cos - (a - x) * sin,
    ]);
    const mine = seen.findIndex(
      ([along, across]) => Math.abs(along) < 0.36 && Math.abs(across) < 45,
    );
    const across = mine < 0 ? 0 : seen[mine][1] + 0.45 * draw();
    return [1.2 + 0.009 * draw(), heading + 0.004 * draw(), mine + 1, across];
  });
  return { columns: "speed,heading,mine,across", rows };
}

/** A tour of a room with a square and a round pillar, at 1 m/s and sampled every 0.4 s. */
function rangeOnly() {
  const draw = noise(20110601);
  // prettier-ignore
  const [room, pillar, waypoints] = [
    [[-8, -6], [4, -6], [4, -4.5], [8, -4.5], [8, 6], [1, 6], [-1, 7.5], [-8, 7.5]],
    [[-6.2, 3.6], [-5, 3.6], [-5, 4.8], [-6.2, 4.8]],
    [[3, 3], [4, -1.5], [-4, -3], [-3, 3], [1, -3], [3, 1], [-2, 4], [-5, -1], [0, 0]],
  ];
  const walls = [room, pillar].flatMap((corners) =>
    corners.map((end, place) => [corners.at(place - 1), end]),
  );
  const poses = tour(waypoints, { count: 200, stride: 0.4, turn: 0.48, heading: 0.9 });
  const rows = Array.from(poses, ({ x, y, heading }) => {
    const distances = walls.map(([[ax, ay], [bx, by]]) => {
      const [dx, dy] = [bx - ax, by - ay];
      const share = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy)));
      return Math.hypot(x - ax - share * dx, y - ay - share * dy);
    });
    const echo = Math.min(...distances, Math.hypot(x - 6.3, y - 3.8) - 0.6);
    return [1 + 0.009 * draw(), heading + 0.009 * draw(), echo + 0.009 * draw()];
  });
  return { columns: "speed,heading,echo", rows };
}

const FILES = {
  "robotics/mine-hunter.csv": mineHunter(),
  "robotics/range-only.csv": rangeOnly(),
  "control/tanks.csv": tanks(),
  "estimation/two-decays.csv": twoDecays(),
  "estimation/edge-points.csv": edgePoints(),
};

for (const [name, { columns, rows }] of Object.entries(FILES)) {
  const lines = rows.map((row) => row.map((value) => Number(value.toFixed(3))).join(","));
  const text = ["# Synthetic data", columns, ...lines, ""].join("\n");
  writeFileSync(new URL(`../www/examples/${name}`, import.meta.url), text);
}
