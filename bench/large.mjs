// Problems of any size: each generator gives the files of one, `problem.bw` among them.

/** A healthy tank, so that every window of every row has to be examined. */
function tank(rows) {
  const lines = ["level,inflow"];
  for (let row = 0, level = 5; row < rows; row++) {
    const inflow = 5 + 2 * Math.sin(row / 40);
    lines.push(`${(level * (1 + 0.02 * Math.sin(row * 7.3))).toFixed(4)},${inflow.toFixed(4)}`);
    level = 0.98 * level + 0.02 * inflow;
  }
  const problem = `data "tank.csv"
measure level error 3% + 0.01
measure inflow error 5%
param a in [0.975, 0.985]
next level = a*level + 0.02*inflow
windows 2, 5, 10, 25`;
  return { "problem.bw": problem, "tank.csv": lines.join("\n") };
}

export const LARGE_PROBLEMS = {
  "monitor rows": { generate: tank, sizes: [1e4, 1e5, 1e6] },
};
