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

const FILES = {
  "control/tanks.csv": tanks(),
  "estimation/two-decays.csv": twoDecays(),
  "estimation/edge-points.csv": edgePoints(),
};

for (const [name, { columns, rows }] of Object.entries(FILES)) {
  const lines = rows.map((row) => row.map((value) => Number(value.toFixed(3))).join(","));
  const text = ["# Synthetic data", columns, ...lines, ""].join("\n");
  writeFileSync(new URL(`../www/examples/${name}`, import.meta.url), text);
}
