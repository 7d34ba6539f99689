// A real daemon with a database of its own, and screens that look at it.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { after } from "node:test";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

/** @import { BrowserContext, Page } from "playwright-core" */

const BINARY = process.env.BINARY ?? fileURLToPath(new URL("../../target/debug/batchline", import.meta.url));
/** Only a check that has already failed waits this long. */
const PATIENCE_MS = 60_000;

const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath("chromium") });
after(() => browser.close());

export const DESK = { width: 1600, height: 900 };

/** Two presses with a holiday far ahead, a crane for two racks, and an oven for three. */
export const SHOP = `
planner = { objective = "cost", debounce = "5ms", time_limit = "20ms" }
plant.time_zone = "Asia/Kolkata"
plant.trucks = [{ id = "crane", round_trip = "4m", capacity = 2, shared = true }]
plant.ovens = [{ id = "oven-1", capacity = 3, shared = true, hourly_cost = 100 }]
plant.recipes = [{ id = "T5", temperature = "200C", aging_time = "2h" }]
${["press-1", "press-2"].map(press).join("")}`;

/** @param {string} id */
export function press(id) {
  return `[[plant.lines]]
id = "${id}"
capacity = 1
buffer = 9
holidays = ["2099-01-03"]
initial_labels = { die = "D-1" }
changeovers = [{ label = "die", time = "15m", cost = 50 }]
`;
}

/** Without a config, the default plant: line-1, truck-1 and oven-1. */
export class Plant {
  #folder = mkdtempSync(join(tmpdir(), "batchline-"));
  /** @type {import("node:child_process").ChildProcess | undefined} */
  #daemon;
  /** What scripts threw, and what the Content-Security-Policy blocked. @type {string[]} */
  #faults = [];
  /** Variables for the daemon. @type {Record<string, string>} */
  #settings = { BATCHLINE_LOG: "warn" };
  address = "127.0.0.1:0";

  /** @param {BrowserContext} screens */
  constructor(screens) {
    this.screens = screens;
    screens.setDefaultTimeout(PATIENCE_MS);
    screens.on("weberror", (fault) => this.#faults.push(fault.error().message));
    screens.on(
      "console",
      (line) => /Content.Security.Policy/.test(line.text()) && this.#faults.push(line.text()),
    );
  }

  /** @param {import("node:test").TestContext} test */
  static async for(
    test,
    { needsTokens = false, config = "", isSample = false, viewport = { width: 800, height: 480 } } = {},
  ) {
    const plant = new Plant(await browser.newContext({ viewport, hasTouch: true }));
    test.after(() => plant.#close());
    if (needsTokens) plant.#settings.BATCHLINE_ACCESS__TOKENS = join(plant.#folder, "tokens.json");
    if (config) plant.configure(config);
    if (isSample) plant.#writeSample();
    await plant.start();
    return plant;
  }

  /** The path of a file beside the config. @param {string} name */
  file(name) {
    return join(this.#folder, name);
  }

  #writeSample() {
    execFileSync(BINARY, ["init", this.#folder], { env: {} });
    this.#settings.BATCHLINE_CONFIG = this.file("plant.toml");
  }

  /** Writes the config, for the next start or reload. @param {string} toml */
  configure(toml) {
    this.#settings.BATCHLINE_CONFIG = join(this.#folder, "plant.toml");
    writeFileSync(this.#settings.BATCHLINE_CONFIG, toml);
  }

  /** Starts the daemon, on the same port as before. */
  async start() {
    const flags = ["--listen", this.address, "--database", join(this.#folder, "plant.db")];
    const daemon = spawn(BINARY, ["serve", ...flags], {
      env: this.#settings,
      stdio: ["ignore", "pipe", "inherit"],
    });
    this.#daemon = daemon;
    const [line] = await once(createInterface(daemon.stdout), "line", {
      signal: AbortSignal.timeout(PATIENCE_MS),
    });
    this.address = line.replace("listening on ", "");
  }

  /** @param {NodeJS.Signals} signal */
  signal(signal) {
    return this.#daemon?.kill(signal);
  }

  /** @param {"SIGTERM" | "SIGKILL"} signal */
  async stop(signal) {
    if (this.#daemon && this.signal(signal)) await once(this.#daemon, "exit");
  }

  /** Runs a command of the command line. @param {string[]} words */
  run(...words) {
    return execFileSync(BINARY, [...words, "--server", this.address], { env: {}, encoding: "utf8" });
  }

  /** Runs `batchline token`. @param {string[]} words */
  token(...words) {
    return execFileSync(BINARY, ["token", ...words], { env: this.#settings, encoding: "utf8" }).trim();
  }

  /**
   * Submits an order of ten minutes, and waits for a plan with it.
   * @param {string} id
   * @param {string[]} flags
   */
  submit(id, ...flags) {
    this.run("orders", "submit", "--id", id, "--extrusion-time", "10m", ...flags);
    this.run("schedule", "--replan");
  }

  /**
   * Submits an order of racks that take 40 minutes each, and waits for a plan with it.
   * @param {string} id
   * @param {number} count
   * @param {string} die
   */
  submitRacks(id, count, die) {
    const parts = ["--size", `${count}`, "--part-size", "1", "--label", `die=${die}`];
    this.run("orders", "submit", "--id", id, "--extrusion-time", `${40 * count}m`, ...parts);
    this.run("schedule", "--replan");
  }

  /** @returns {{ id: string, line: string, load: string, orderIds: string[], setupStart: string }[]} */
  batches() {
    return JSON.parse(this.run("schedule", "--replan", "--json")).batches;
  }

  /** Opens a page, and waits until it is live. @param {string} path */
  async open(path) {
    const page = await this.screens.newPage();
    await page.goto(`http://${this.address}${path}`);
    await linkIs(page, "up");
    return page;
  }

  async #close() {
    await this.screens.close();
    await this.stop("SIGKILL");
    rmSync(this.#folder, { recursive: true });
    assert.deepEqual(this.#faults, []);
  }
}

/**
 * @param {Page} page
 * @param {"up" | "down"} state
 */
export function linkIs(page, state) {
  return page.locator(`html[data-link=${state}]`).waitFor();
}

/**
 * @param {Page} page
 * @param {string} headline
 */
export function says(page, headline) {
  return page.getByRole("heading", { level: 1, name: headline, exact: true }).waitFor();
}

/**
 * @param {Page} board
 * @param {string} batch
 * @param {"planned" | "firm" | "running" | "done"} state
 */
export function draws(board, batch, state) {
  return board.locator(`[data-batch="${batch}"][data-state=${state}]`).first().waitFor({ state: "attached" });
}

/**
 * Taps a button as soon as it takes taps.
 * @param {Page} page
 * @param {string} name
 */
export function tap(page, name) {
  return page.getByRole("button", { name }).tap();
}

/**
 * The forms that a page posts from now on.
 * @param {Page} page
 */
export function posts(page) {
  /** @type {(string | null)[]} */
  const forms = [];
  page.on("request", (request) => request.method() === "POST" && forms.push(request.postData()));
  return forms;
}

/** @param {string} program */
export function onPath(program) {
  const found = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, program));
  return (
    found.find(existsSync) ??
    assert.fail(`${program} is not on PATH; install it, or name it in CHROMIUM or FIREFOX`)
  );
}
