import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { addressOf, picture, site } from "./suite.mjs";

picture("a monitor draws envelopes, readings and alarms, and takes a dropped file", async (tab) => {
  await tab.open(`${site.address}#example=control/tank-faults`);
  assert.match(await tab.text(".figures"), /^Row 12\d$/);
  const [healthy, leaking] = [
    await tab.inks([0, 0], [0.38, 1]),
    await tab.inks([0.42, 0], [0.5, 1]),
  ];
  assert.ok(healthy.tube > 0.01 && healthy.ink > 0.001, "envelopes and readings are drawn");
  assert.ok(healthy.alarm === 0 && leaking.alarm > 0, "alarms stand where the tank leaks");
  assert.match(await tab.hover(0.2, 0.5), /no alarm\nRead in .*\nPredicted in .* from row 4\d/);
  assert.match(await tab.hover(0.47, 0.5), /a fault is proved/);

  const rows = ["1,0;1,0;1", "1,0;;1", "1,0;1,0;1", "1,2;1,0;1"].map((row) => `1.5.2024;${row}`);
  await tab.drop("mine.csv", ["My tanks", "Day;Upper;Lower;Inflow", ...rows].join("\r\n"));
  await tab.settled();
  assert.equal(await tab.text(".figures"), "Row 4");
  await tab.drop("typo.csv", "upper,lower,inflow\n1,1,1\n1,l,1\n");
  await tab.settled();
  assert.match(await tab.text("#fault"), /row 2 \(line 3\), column .?lower.*not a number/s);
});

picture("the boat sails to a proved point of its polar diagram", async (tab) => {
  await tab.open(`${site.address}#example=control/sailboat`);
  await tab.click(0.62, 0.44);
  await tab.page.getByText("On course after").waitFor();
  const picked = await tab.text(".inspector .coordinates");
  const [degrees, heading, speed] = picked.match(/[\d.]+/g).map(Number);
  const gauges = (await tab.page.locator(".voyage dd").allTextContents()).map(parseFloat);
  assert.ok(Math.abs(gauges[0] - (heading * 180) / Math.PI) < 1, `${gauges} for ${picked}`);
  assert.ok(Math.abs(gauges[0] - degrees) < 1, `${gauges} for ${picked}`);
  assert.ok(Math.abs(gauges[1] - speed) < 0.02, `${gauges} for ${picked}`);
  assert.match(await tab.text(".voyage"), /diagram is a proof.*a simulation/);

  await tab.click(0.5, 0.8);
  await tab.page.locator(".inspector .verdict.outside").waitFor();
  assert.equal(await tab.page.locator(".voyage").count(), 0);
});

picture("the voyage follows the constants in the text, or says that it does not", async (tab) => {
  const file = new URL("../../www/examples/control/sailboat.bw", import.meta.url);
  const text = (await readFile(file, "utf8")).replace("precision 0.02", "precision 0.1");
  const caveatOf = async (changed) => {
    await tab.open(addressOf(changed));
    await tab.click(0.62, 0.44);
    return tab.text(".voyage");
  };
  const gusty = `const breeze = 11\n${text.replace("10*cos", "breeze*cos")}`;
  assert.match(await caveatOf(gusty), /follows the constants in the text, with a wind of 11 m/);
  assert.match(await caveatOf(text.replace("- speed*sin", "- 1.01*speed*sin")), /does not follow/);
});
