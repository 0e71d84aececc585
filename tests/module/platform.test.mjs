// Old processors and old libraries: the program and build.sh work with them, or say what they lack.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { RING, assertRingArea } from "../support/problems.mjs";
import { CLI, ROOT, scratchFolder } from "../support/project.mjs";

const skip = !(process.platform === "linux" && process.arch === "x64") && "needs x86-64 Linux";

const emulate = (processor, ...args) =>
  spawnSync("qemu-x86_64", ["-cpu", processor, CLI, ...args], { input: RING, encoding: "utf8" });

function assertSolved({ status, stdout, stderr }) {
  assert.equal(status, 0, stderr);
  assertRingArea(JSON.parse(stdout));
}

test("on an old processor the program works, or says how to get one that does", { skip }, () => {
  const lacking = ["bmi2", "avx2", "fma", "xsave", "abm"].map((feature) => `Haswell,-${feature}`);
  for (const processor of ["qemu64", "Nehalem", "IvyBridge", ...lacking]) {
    const solved = emulate(processor, "solve", "-", "--json");
    assert.ifError(solved.error);
    assert.equal(emulate(processor, "--version").status, solved.status, processor);
    if (solved.status === 2) assert.match(solved.stderr, /AVX2.*\n.*\.\/build\.sh/);
    else assertSolved(solved);
  }
});

test("a processor of the first generation with AVX2 is enough", { skip }, () => {
  assertSolved(emulate("Haswell", "solve", "-", "--json"));
});

/** What build.sh says and asks of cargo, on a processor of this kind and with these libraries. */
function build(context, { processor = "haswell", gmp = [6, 2], mpfr = [4, 2] }, ...args) {
  const folder = scratchFolder(context);
  const write = (name, text) => writeFileSync(join(folder, name), text, { mode: 0o755 });
  const defines = (names, values) => names.map((name, at) => `#define ${name} ${values[at]}\n`);
  write("gmp.h", defines(["__GNU_MP_VERSION", "__GNU_MP_VERSION_MINOR"], gmp).join(""));
  write("mpfr.h", defines(["MPFR_VERSION_MAJOR", "MPFR_VERSION_MINOR"], mpfr).join(""));
  write("cargo", '#!/bin/sh\necho "$RUSTFLAGS|$BOXWISE_REQUIRE_ORACLE|$*"\n');
  write("rustc", `#!/bin/bash\nPATH=$REAL_PATH exec rustc "\${@/=native/=${processor}}"\n`);
  const { PATH } = process.env;
  const env = { ...process.env, PATH: `${folder}:${PATH}`, REAL_PATH: PATH, CPATH: folder };
  for (const name of ["RUSTFLAGS", "BOXWISE_NO_HARDWARE"]) delete env[name];
  const { status, stdout, stderr } = spawnSync(join(ROOT, "build.sh"), args, {
    env,
    encoding: "utf8",
  });
  assert.equal(status, 0, stderr);
  return { asked: stdout, said: stderr };
}

test("build.sh builds the hardware backend where it can", { skip }, (context) => {
  const { asked, said } = build(context, { gmp: [6, 3] }, "cli");
  assert.equal(asked, "||build --release\n");
  assert.doesNotMatch(said, /hardware/);
  assert.match(build(context, {}, "test", "native").asked, /^\|1\|test/);
});

test(
  "build.sh leaves the hardware backend out where it must, and says why",
  { skip },
  (context) => {
    for (const [machine, flags, cause] of [
      [{ mpfr: [4, 1] }, "", /MPFR 4\.2 .*4\.1/],
      [{ gmp: [6, 1] }, "", /GMP 6\.2 .*6\.1/],
      [{ gmp: [7, 2] }, "", /GMP 6\.2 .*7\.2/],
      [{ processor: "ivybridge" }, "-Ctarget-cpu=x86-64", /AVX and FMA/],
    ]) {
      const { asked, said } = build(context, machine, "cli");
      assert.equal(asked, `${flags}||build --no-default-features --features png --release\n`);
      assert.match(said, /without the hardware backend/);
      assert.match(said, cause);
      const tested = build(context, machine, "test", "native");
      assert.match(tested.asked, /^[^|]*\|\|test --no-default-features/);
      assert.match(tested.said, /Skipped.*MPFR/);
    }
  },
);
