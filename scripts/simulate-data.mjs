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

/** How far a sonar sees in the pool, whose four walls stand round a pillar. */
function echoInPool(x, y, angle) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  // prettier-ignore
  const walls = [[0, 1, 0], [0, 0, 1], [65, -5, 1], [120, 2, -15]];
  const hits = walls.map(([c, a, b]) => -(c + a * x + b * y) / (a * cos + b * sin));
  const [along, across] = [(10 - x) * cos + (5 - y) * sin, (5 - y) * cos - (10 - x) * sin];
  hits.push(along - Math.sqrt(2.8 ** 2 - across ** 2));
  return Math.min(...hits.filter((distance) => distance > 0));
}

/** Fifteen seconds in that pool, at 16 rows a second. Up to 9 of any 40 echoes are false. */
function poolMission() {
  const draw = noise(20090415);
  const [rows, lies] = [[], []];
  for (let row = 0, x = 3, y = 1.7, heading = 0.1, speed = 1; row < 240; row++) {
    const turn = 0.5 - 0.25 * Math.cos(row / 30);
    const angle = Number(((Math.PI * (row % 40)) / 20).toFixed(3));
    const isFalse = draw() > 0.6 && lies.filter((lie) => lie > row - 40).length < 9;
    if (isFalse) lies.push(row);
    const echo = isFalse ? 8 + 7 * draw() : echoInPool(x, y, heading + angle) + 0.028 * draw();
    rows.push([(1 - turn) / 2 + 0.009 * draw(), (1 + turn) / 2 + 0.009 * draw(), angle, echo]);
    x += (speed * Math.cos(heading)) / 16;
    y += (speed * Math.sin(heading)) / 16;
    heading += turn / 16;
  }
  return { columns: "left,right,angle,echo", rows };
}

/** The edge pixels of an image: 40 on the circle of radius 23.4 about (97.3, 52.6), and 110 anywhere. */
function buoy() {
  const draw = noise(20080707);
  const rows = Array.from({ length: 150 }, (_, index) => {
    if (index % 15 >= 4) return [80 + 80 * draw(), 60 + 60 * draw()];
    const angle = Math.PI * draw();
    return [97.3 + 23.4 * Math.cos(angle), 52.6 + 23.4 * Math.sin(angle)];
  });
  return { columns: "x,y", rows: rows.map((row) => row.map(Math.round)) };
}

/** A boiler whose feed pump runs on and off. It leaks from row 121 to 180. */
function boiler() {
  const draw = noise(20061213);
  const rows = [];
  for (let row = 1, mass = 126; row <= 300; row++) {
    const pressure = 8 + 0.3 * Math.sin(row / 40);
    const [steam, water] = [0.15 + 0.5 * pressure, 917 - 2.6 * pressure];
    const level = (mass - 0.175 * steam) / (water - steam);
    const [feed, vapour] = [row % 80 < 40 ? 0 : 0.07, 0.034 + 0.004 * Math.sin(row / 23)];
    const read = (value, share) => value * (1 + share * draw());
    rows.push([
      read(feed, 0.014),
      vapour + 0.004 * draw(),
      read(level, 0.018),
      read(pressure, 0.004),
    ]);
    mass += feed - vapour - (row > 120 && row <= 180 ? 0.2 : 0);
  }
  return { columns: "feed,vapour,level,pressure", rows, digits: 4 };
}

const FILES = {
  "robotics/pool-mission.csv": poolMission(),
  "robotics/buoy.csv": buoy(),
  "control/boiler.csv": boiler(),
  "robotics/mine-hunter.csv": mineHunter(),
  "robotics/range-only.csv": rangeOnly(),
  "control/tanks.csv": tanks(),
  "estimation/two-decays.csv": twoDecays(),
  "estimation/edge-points.csv": edgePoints(),
};

for (const [name, { columns, rows, digits = 3 }] of Object.entries(FILES)) {
  const lines = rows.map((row) => row.map((value) => Number(value.toFixed(digits))).join(","));
  const text = ["# Synthetic data", columns, ...lines, ""].join("\n");
  writeFileSync(new URL(`../www/examples/${name}`, import.meta.url), text);
}
