// Playwright drives only its own build of Firefox, so this test uses Puppeteer.

import assert from "node:assert/strict";
import { test } from "node:test";
import { launch } from "puppeteer-core";
import { onPath, Plant } from "./plant.js";

test("a terminal works in Firefox", async (t) => {
  const plant = await Plant.for(t);
  const executablePath = process.env.FIREFOX ?? onPath("firefox-esr");
  const firefox = await launch({
    browser: "firefox",
    executablePath,
    timeout: 120_000,
    defaultViewport: { width: 800, height: 480 },
  });
  t.after(() => firefox.close());
  const page = await firefox.newPage();
  page.setDefaultTimeout(60_000);
  const says = (/** @type {string} */ text) =>
    page.waitForFunction((text) => document.querySelector("h1")?.textContent === text, {}, text);
  const click = async (/** @type {string} */ selector) => {
    await page.waitForFunction(() => !document.querySelector("[inert]"));
    await page.locator(selector).click();
  };

  await page.goto(`http://${plant.address}/stations/oven-1`);
  assert.ok(await page.$("#old-browser[hidden]"));
  plant.submit("WO-1");
  await says("Wait for B-1");
  await click(".main button");
  await click("#question [value=yes]");
  await says("Age B-1");
  await click("[data-opens=down]");
  await click("[name=minutes]");
  await says("Station is down");
});
