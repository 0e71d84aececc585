// Problems of any size: each generator gives, from synthetic data, the files of one, `problem.bw` among them.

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

/** A robot circles among four unknown landmarks, knowing its moves and, at every tenth pose, where it sees one. */
function survey(unknowns) {
  const poses = unknowns / 2;
  const marks = [
    [30, 0],
    [0, 30],
    [-30, 0],
    [0, -30],
  ];
  const pose = (k) => [20 * Math.cos(k / 50), 20 * Math.sin(k / 50)];
  const list = (count, value) =>
    `{${Array.from({ length: count }, (_, k) => value(k).toFixed(4)).join(", ")}}`;
  const along = (
    name,
    axis,
  ) => `const move_${name} = ${list(poses - 1, (k) => pose(k + 1)[axis] - pose(k)[axis])}
const seen_${name} = ${list(poses / 10, (j) => marks[j % 4][axis] - pose(10 * j + 9)[axis])}
${name}[1] in ${pose(0)[axis]} +- 0.01
all k in 1..${poses - 1}: ${name}[k + 1] - ${name}[k] in move_${name}[k] +- 0.01
all lap in 0..${poses / 40 - 1}: all m in 1..4: mark_${name}[m] - ${name}[40*lap + 10*m] in seen_${name}[4*lap + m] +- 0.1`;
  const problem = `var x[${poses}], y[${poses}], mark_x[4], mark_y[4] in [-inf, inf]
narrow
${along("x", 0)}
${along("y", 1)}`;
  return { "problem.bw": problem };
}

export const LARGE_PROBLEMS = { "monitor, rows": tank, "landmark SLAM, unknowns": survey };
