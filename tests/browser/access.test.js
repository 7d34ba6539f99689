import assert from "node:assert/strict";
import { test } from "node:test";
import { linkIs, Plant, says, tap } from "./plant.js";

test("a kiosk signs in once, and is asked again when its token is revoked", async (t) => {
  const plant = await Plant.for(t, { needsTokens: true });
  const token = plant.token("create", "kiosk", "--role", "station", "--station", "oven-1");
  const page = await plant.screens.newPage();
  await page.goto(`http://${plant.address}/`);
  await page.getByLabel("Token").fill(token);
  await tap(page, "Sign in");
  await says(page, "Nothing to do");
  assert.equal(await page.evaluate(() => document.cookie), "");

  await plant.stop("SIGKILL");
  await linkIs(page, "down");
  await plant.start();
  await linkIs(page, "up");
  await tap(page, "Station down");
  await tap(page, "Not known");
  await says(page, "Station is down");

  plant.token("revoke", "kiosk");
  await says(page, "Sign in");
});

test("a viewer's board is live, has no commands, and signs out", async (t) => {
  const plant = await Plant.for(t, { needsTokens: true });
  const page = await plant.screens.newPage();
  await page.goto(`http://${plant.address}/`);
  await page.getByLabel("Token").fill(plant.token("create", "hall", "--role", "viewer"));
  await tap(page, "Sign in");
  await linkIs(page, "up");
  assert.equal(await page.getByRole("button", { name: "Add order" }).count(), 0);

  await tap(page, "Sign out");
  await says(page, "Sign in");
  assert.deepEqual(await plant.screens.cookies(), []);
});
