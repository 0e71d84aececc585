// The playground in Chromium, handled as a user would.

import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { deflateSync } from "node:zlib";
import { chromium } from "playwright-core";

/**
 * A browser on the PATH, unless an environment variable names another.
 * @param {string} variable
 * @param {string[]} names
 * @returns {string}
 */
export function findBrowser(variable, names) {
  const search = names.map((name) => `command -v ${name}`).join(" || ");
  return process.env[variable] ?? execFileSync("sh", ["-c", search], { encoding: "utf8" }).trim();
}

export function launchChromium() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  return chromium.launch({
    executablePath: findBrowser("CHROMIUM", names),
    args: ["--disable-gpu"],
  });
}

/**
 * The fragment of a share link.
 * @param {string | object} work a problem's text, or all that a link holds
 */
export function linkTo(work) {
  const json = JSON.stringify(typeof work === "string" ? { text: work } : work);
  return `#v1=${deflateSync(json).toString("base64url")}`;
}

/** The light theme's colours. */
const INKS = {
  inside: [0x2f, 0x6d, 0xb5],
  undecided: [0xf2, 0xa9, 0x3b],
  outside: [0xee, 0xec, 0xe5],
  tube: [0x7e, 0xa9, 0xde],
  alarm: [0xc2, 0x41, 0x0c],
  ink: [0x1d, 0x24, 0x30],
};

/** Runs in the page: whether its figure, or an embedded one, is at rest. */
function isIdle() {
  const idle = '.figure[data-state]:not([data-state="solving"]):not(:has([aria-busy="true"]))';
  const embeds = [...document.querySelectorAll("boxwise-plot")].map((plot) => plot.shadowRoot);
  return [document, ...embeds].some((root) => root?.querySelector(idle)?.checkVisibility());
}

export class Tab {
  /** Uncaught errors and errors on the console, among them breaches of the security policy. */
  faults = [];

  /** @param {import("playwright-core").Page} page */
  constructor(page) {
    this.page = page;
    page.on("pageerror", (error) => this.faults.push(error.stack));
    page.on("console", (line) => line.type() === "error" && this.faults.push(line.text()));
  }

  /** @param {string} address */
  async visit(address) {
    // Else a change of the fragment alone would not load the page afresh.
    if (this.page.url() !== "about:blank") await this.page.goto("about:blank");
    await this.page.goto(address);
    await this.settled();
  }

  /** Opens an address within the playground if that is loaded, which takes a sixth of the time of a visit. */
  async open(address) {
    if (this.page.url().split("#")[0] !== address.split("#")[0]) return this.visit(address);
    await this.page.evaluate((address) => {
      // The problem before must not pass for this one, nor its address keep the page from following.
      delete document.querySelector(".figure").dataset.state;
      history.replaceState(null, "", "#");
      location.href = address;
    }, address);
    await this.settled();
  }

  /** Waits until nothing is being solved or painted. */
  async settled() {
    do {
      await this.until(isIdle);
      await this.page.evaluate(() => new Promise((done) => requestAnimationFrame(done)));
    } while (!(await this.page.evaluate(isIdle)));
  }

  /** Waits for a condition in the page. A locator's wait would back off to half a second between looks. */
  async until(condition, argument) {
    await this.page.waitForFunction(condition, argument, { polling: 15 });
  }

  /** @param {string} text replaces the problem */
  async type(text) {
    await this.page.locator(".cm-content").focus();
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
    await this.settled();
  }

  /** Drops a data file on the page, as from a file manager, and waits until the problem names it. */
  async drop(name, text) {
    await this.page.evaluate(
      ([name, text]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], name));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
      },
      [name, text],
    );
    await this.page.locator(".cm-content", { hasText: name }).waitFor();
  }

  /** @param {string} name */
  async press(name) {
    await this.page.getByRole("button", { name, exact: true }).click();
  }

  /** @param {string} selector */
  text(selector) {
    return this.page.locator(selector).first().innerText();
  }

  /** The proved bounds beside the picture. */
  async bounds() {
    // A set of one variable is listed as intervals, and its length stands among the details.
    const [length] = await this.page
      .locator('.details dt:text-is("Length") + dd')
      .allTextContents();
    const figures =
      length?.split(" to ") ?? (await this.page.locator(".figures b").allTextContents());
    return figures.map((figure) => Number(figure.replaceAll("−", "-")));
  }

  /** The place on the screen at shares of the first plot's width and height, from its bottom left. */
  place(across, up) {
    return this.page
      .locator(".plot")
      .first()
      .evaluate(
        (plot, [across, up]) => {
          const inset = (side) => parseFloat(plot.style.getPropertyValue(`--frame-${side}`));
          const { left, right, top, bottom } = plot.getBoundingClientRect();
          const [x0, x1] = [left + inset("left"), right - inset("right")];
          const [y0, y1] = [bottom - inset("bottom"), top + inset("top")];
          return [x0 + across * (x1 - x0), y0 + up * (y1 - y0)];
        },
        [across, up],
      );
  }

  /** What the tooltip says at a place. */
  async hover(across, up) {
    await this.page.mouse.move(0, 0);
    await this.page.mouse.move(...(await this.place(across, up)));
    await this.page.locator(".tooltip:visible").waitFor();
    return (await this.text(".tooltip:visible")).replaceAll("\u00a0", " ");
  }

  async click(across, up) {
    await this.page.mouse.click(...(await this.place(across, up)));
  }

  /** The share of a part of the first plot that each ink covers, give or take a box's outline. */
  async inks([left, bottom] = [0, 0], [right, top] = [1, 1]) {
    const corners = [await this.place(left, top), await this.place(right, bottom)];
    return this.page
      .locator(".plot canvas")
      .first()
      .evaluate(
        (canvas, [[[x0, y0], [x1, y1]], inks]) => {
          const { left, top, width } = canvas.getBoundingClientRect();
          const area = [x0 - left, y0 - top, x1 - x0 || 1, y1 - y0 || 1];
          const scaled = area.map((length) => Math.round((length * canvas.width) / width));
          const { data } = canvas.getContext("2d").getImageData(...scaled);
          const share = ([red, green, blue]) => {
            let found = 0;
            for (let at = 0; at < data.length; at += 4) {
              const distance = Math.hypot(
                data[at] - red,
                data[at + 1] - green,
                data[at + 2] - blue,
              );
              if (data[at + 3] > 200 && distance < 56) found++;
            }
            return (4 * found) / data.length;
          };
          return Object.fromEntries(Object.entries(inks).map(([name, ink]) => [name, share(ink)]));
        },
        [corners, INKS],
      );
  }

  /** The name of the ink at a place, if it has one. */
  async inkAt(across, up) {
    const shares = await this.inks([across, up], [across, up]);
    return Object.keys(shares).find((name) => shares[name] > 0.5);
  }

  /** @returns {Promise<string>} the address that Share gives */
  async share() {
    await this.press("Share");
    await this.page.getByText("Nothing is uploaded").waitFor();
    const link = await this.page.locator("#link").inputValue();
    await this.page.keyboard.press("Escape");
    return link;
  }

  /**
   * @param {string} format as the menu names it
   * @returns {Promise<Buffer>}
   */
  async exported(format) {
    await this.press("Export");
    const arrival = this.page.waitForEvent("download");
    await this.page.getByRole("button", { name: format }).click();
    return readFile(await (await arrival).path());
  }

  /** @returns {Promise<string>} all that an exported picture says, as one line */
  async wordsOf(format) {
    if (format === "SVG") {
      const texts = String(await this.exported(format)).matchAll(/>([^<]*)<\/text>/g);
      return [...texts].map(([, text]) => text).join(" ");
    }
    // Of all canvases, only that of the PNG is not on the page.
    await this.page.evaluate(() => {
      const { prototype } = CanvasRenderingContext2D;
      const fillText = (window.fillText ??= prototype.fillText);
      window.printed = [];
      prototype.fillText = function (text, ...place) {
        if (!this.canvas.isConnected) window.printed.push(text);
        fillText.call(this, text, ...place);
      };
    });
    await this.exported(format);
    return this.page.evaluate(() => window.printed.join(" "));
  }
}
