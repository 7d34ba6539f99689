// The board's forms and the die pages on the sample plant, while a press reports and others change things.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { assertAccessible } from "./accessibility.js";
import { DESK, Plant, posts, SHOP, tap } from "./plant.js";

/** @import { Page } from "playwright-core" */
/** @import { TestContext } from "node:test" */

/** @param {TestContext} t */
async function samplePlant(t, viewport = DESK) {
  const plant = await Plant.for(t, { isSample: true, viewport });
  plant.run("dies", "import", plant.file("dies.csv"));
  plant.run("orders", "import", plant.file("orders.csv"));
  plant.run("schedule", "--replan");
  return plant;
}

/**
 * A press starts its next rack, and the board shows the plan that follows.
 * @param {Plant} plant
 * @param {Page} board
 */
async function pressReports(plant, board) {
  const shown = await board.locator(".board").getAttribute("data-plan");
  const [first] = plant.batches().sort((one, other) => one.setupStart.localeCompare(other.setupStart));
  plant.run("report", first?.id ?? "", "extrusion-started");
  plant.run("schedule", "--replan");
  await board.locator(`.board:not([data-plan="${shown}"])`).waitFor();
}

/**
 * @param {Plant} plant
 * @param {string} id
 */
function order(plant, id) {
  return JSON.parse(plant.run("orders", "show", id, "--json"));
}

/** @param {Page} board */
async function lastListed(board) {
  return (await board.locator(".orders tbody tr").last().getAttribute("data-key")) ?? "";
}

test("ticked orders outlast a page turn, a search and a new plan, and just those are sent", async (t) => {
  const plant = await samplePlant(t);
  const board = await plant.open("/");
  const posted = posts(board);
  const box = (/** @type {string} */ id) => board.getByLabel(`Select ${id}`, { exact: true });
  const first = await lastListed(board);
  await box(first).check();
  await board.getByLabel("New priority").fill("6");
  await board.getByRole("link", { name: "Next" }).click();
  await board.getByText("Page 2").waitFor();
  const second = await lastListed(board);
  await box(second).check();
  await board.getByLabel("Search orders").fill("no such order");
  await board.getByText("No order in this list matches.").waitFor();
  await pressReports(plant, board);
  await board.getByText("2 ticked").waitFor();
  await board.getByLabel("Search orders").fill(first);
  await box(first).waitFor();
  assert.ok(await box(first).isChecked());
  await assertAccessible(board);

  await tap(board, "Set priority");
  await board.getByText("2 orders are at priority 6.").waitFor();
  assert.deepEqual(new URLSearchParams(posted[0] ?? "").getAll("id"), [first, second]);
  await board.locator("#selection").waitFor({ state: "hidden" });
});

test("an edit refuses a cleared field, and keeps a label that was added meanwhile", async (t) => {
  const plant = await samplePlant(t);
  const board = await plant.open("/");
  const id = await lastListed(board);
  const before = order(plant, id);
  const dialog = board.locator("#edit");
  await board.locator(".orders").getByRole("link", { name: id, exact: true }).click();
  await tap(board, "Edit…");
  await dialog.getByLabel("Pieces", { exact: true }).fill("");
  const labels = dialog.getByLabel("Labels");
  await labels.fill(`${await labels.inputValue()}mine = 1`);
  plant.run("orders", "update", id, "--set-label", "theirs=2", "--priority", "8");
  await board.locator(".detail").getByText("theirs").waitFor();
  await pressReports(plant, board);
  await tap(board, "Save");
  await dialog.getByText("Pieces: is missing").waitFor();

  await dialog.getByLabel("Pieces", { exact: true }).fill(String(before.pieces));
  await tap(board, "Save");
  await board.getByText(`Saved ${id}.`).waitFor();
  const after = order(plant, id);
  assert.deepEqual([after.priority, after.labels], [8, { ...before.labels, mine: "1", theirs: "2" }]);
});

test("what if lists a folded stop, marks a stale answer, and opens empty", async (t) => {
  const plant = await samplePlant(t);
  const board = await plant.open("/");
  const dialog = board.locator("#what-if");
  await tap(board, "What if");
  await dialog.getByText("A stop", { exact: true }).tap();
  const [station] = await dialog.locator("[name=stop_station]").selectOption({ index: 1 });
  await dialog.getByText("A stop", { exact: true }).tap();
  await tap(board, "Try it");
  await dialog.getByText(`${station} is down from now until further notice.`).waitFor();
  await pressReports(plant, board);
  await dialog.getByText("the plan has changed since this answer").waitFor();
  assert.equal(await dialog.locator("[name=stop_station]").inputValue(), station);

  await dialog.getByText("Another due time").tap();
  await dialog.locator("[name=due_order]").fill("A");
  await dialog.getByText("the form has changed since this answer").waitFor();
  assert.ok(await dialog.locator(".primary").isDisabled());

  await dialog.getByRole("button", { name: "Close" }).tap();
  await tap(board, "What if");
  assert.equal(await dialog.locator("[name=stop_station]").inputValue(), "");
  assert.equal(await dialog.locator(".stale:visible, [data-outcome]:visible").count(), 0);
});

test("a search with one match opens it, and the details leave the search box free", async (t) => {
  const plant = await samplePlant(t, { width: 1366, height: 768 });
  const board = await plant.open("/");
  const id = await lastListed(board);
  const search = board.getByLabel("Search orders");
  await search.fill(`${order(plant, id).profile} ${id}`);
  await board.getByRole("region", { name: `Details of ${id}` }).waitFor();
  await board.waitForURL((url) => url.searchParams.get("order") === id);
  const [box, details] = [await search.boundingBox(), await board.locator(".detail").boundingBox()];
  assert.ok(box && details && box.x + box.width <= details.x);
  await search.fill("");
  await board.locator(".detail").waitFor({ state: "detached" });
});

test("the ninth entry of overtime is opened, stays open through an update, and is withdrawn", async (t) => {
  const plant = await Plant.for(t, { config: SHOP, viewport: DESK });
  const board = await plant.open("/");
  for (let hour = 10; hour < 19; hour++) {
    const form = { station: "press-1", start: `2099-01-03T${hour}:00`, end: `2099-01-03T${hour}:30` };
    const headers = { origin: `http://${plant.address}` };
    assert.ok((await board.request.post(`${headers.origin}/overtime/add`, { form, headers })).ok());
  }
  const ninth = board.locator("li").filter({ hasText: "18:30" });
  await board.getByText("and 1 more").waitFor();
  assert.ok(await ninth.isHidden());
  await board.getByText("and 1 more").tap();
  plant.submit("A");
  await board.locator("tr[data-key=A]").waitFor();
  await ninth.getByRole("button").tap();
  await board.getByText("Withdrew the overtime of press-1.").waitFor();
  assert.doesNotMatch(plant.run("overtime", "list"), /18:30/);
});

test("the further orders at risk open, and so do those that would give way", async (t) => {
  const plant = await Plant.for(t, { viewport: DESK });
  const rows = Array.from({ length: 20 }, (_, number) => `WO-${number},10,2020-01-06 14:00`);
  writeFileSync(plant.file("late.csv"), ["id,extrusion_time,due_time", ...rows].join("\n"));
  plant.run("orders", "import", plant.file("late.csv"));
  plant.run("schedule", "--replan");
  const board = await plant.open("/?search=nothing");
  await board.getByRole("link", { name: "and 12 more at risk" }).tap();
  await board.locator(".orders tbody tr").nth(19).waitFor();
  assert.equal(await board.getByLabel("Search orders").inputValue(), "");

  await board.locator(".orders tbody a[href^='?order']").last().tap();
  await tap(board, "Expedite…");
  const rest = board.locator("#expedite .rest");
  await board
    .locator("#expedite")
    .getByText(/and \d+ more/)
    .tap();
  await rest.getByText("later").waitFor();
});

test("an import shows a kept edit before hundreds of missing orders, which all open", async (t) => {
  const plant = await Plant.for(t, { viewport: DESK });
  const board = await plant.open("/#import");
  const dialog = board.locator("#import");
  const choose = async (/** @type {number} */ count) => {
    const rows = Array.from({ length: count }, (_, number) => `WO-${number},10,1`);
    const buffer = Buffer.from(["id,extrusion_time,priority", ...rows].join("\n"));
    await dialog.getByLabel("What to do").selectOption("keep");
    await dialog.locator("[type=file]").setInputFiles({ name: "book.csv", mimeType: "text/csv", buffer });
  };
  await choose(300);
  await dialog.locator(".primary:enabled").tap();
  await board.getByText("Imported: 300 new").waitFor();
  plant.run("orders", "update", "WO-0", "--priority", "7");
  await choose(1);
  const changes = dialog.getByRole("group", { name: "Changes" });
  assert.match(await changes.locator("tbody tr").first().innerText(), /WO-0.*edited here.*Priority/s);
  await changes.getByText("and 200 more").tap();
  await changes.getByRole("row", { name: "WO-299 not in the file" }).waitFor();
});

test("a die's form refuses a cleared field, and keeps a change to one that was only touched", async (t) => {
  const plant = await Plant.for(t, { isSample: true, viewport: DESK });
  plant.run("dies", "import", plant.file("dies.csv"));
  const page = await plant.open("/dies");
  const id = await page.locator("tbody a").first().innerText();
  await page.locator("tbody a").first().click();
  const [rate, used] = [page.getByLabel("Rate in kg/h"), page.getByLabel("kg since the last")];
  assert.ok(await page.getByText("That hour comes twice").isHidden());
  const shownRate = await rate.inputValue();
  await rate.fill("1");
  await rate.fill(shownRate);
  await used.fill("");
  plant.run("dies", "edit", id, "--rate", "777");
  await page.getByText("777 kg/h").waitFor();
  await tap(page, "Save");
  await page.getByText("kg since the last: is missing").waitFor();
  await used.fill("12");
  await tap(page, "Save");
  await page.getByText(`Saved ${id}`).waitFor();
  assert.match(plant.run("dies", "list", id), /777 +12/);
});

test("the board and the die pages do not scroll sideways on a phone", async (t) => {
  const plant = await samplePlant(t, { width: 360, height: 740 });
  const dies = await plant.open("/dies");
  const die = (await dies.locator("tbody tr:has(td:last-child a) a").first().getAttribute("href")) ?? "";
  await dies.close();
  for (const path of ["/", "/?batch=B-1", "/dies", die, "/die-shop"]) {
    const page = await plant.open(path);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, path);
    await page.close();
  }
});
