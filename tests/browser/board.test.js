import assert from "node:assert/strict";
import { test } from "node:test";
import { Plant, tap } from "./plant.js";

/** @import { Page } from "playwright-core" */

/**
 * Does something to the chart, and returns the window that is then drawn.
 * @param {Page} board
 * @param {() => Promise<void>} action
 */
async function windowAfter(board, action) {
  const address = board.url();
  await action();
  await board.waitForURL((url) => url.href !== address);
  const drawn = await board.waitForFunction(() => {
    const [asked, svg] = [new URLSearchParams(location.search), document.querySelector("#chart svg")];
    const [from, to] = [Number(svg?.getAttribute("data-from")), Number(svg?.getAttribute("data-to"))];
    const span = to - from;
    const isAsAsked =
      Number(asked.get("from") ?? from) === from && Number(asked.get("span") ?? span) === span;
    return isAsAsked && { from, span };
  });
  return (await drawn.jsonValue()) || assert.fail("no window was drawn");
}

test("an update leaves alone what is being typed", async (t) => {
  const plant = await Plant.for(t);
  plant.submit("WO-1");
  const board = await plant.open("/");
  await board.getByLabel("Search orders").pressSequentially("wo-2");
  await board.getByText("No order in this list matches.").waitFor();
  plant.submit("WO-2");
  await board.locator("tr[data-key='WO-2']").waitFor();
  await board.keyboard.type("2");
  assert.equal(await board.getByLabel("Search orders").inputValue(), "wo-22");

  await tap(board, "Add order");
  await board.keyboard.type("WO-220");
  plant.submit("WO-221");
  await board.locator("tr[data-key='WO-221']").waitFor();
  await board.locator("#add").getByLabel("Extrusion time").fill("9m");
  await board.keyboard.press("Enter");
  await board.getByText("Added WO-220.").waitFor();
});

test("the chart zooms and pans by button, key, drag and wheel", async (t) => {
  const plant = await Plant.for(t);
  plant.submit("WO-1");
  const board = await plant.open("/?from=1800000000000&span=16000000");
  const zoomed = await windowAfter(board, () => tap(board, "Zoom in"));
  assert.deepEqual(zoomed, { from: 1800003000000, span: 10000000 });
  const later = await windowAfter(board, () => board.keyboard.press("ArrowRight"));
  assert.equal(later.from, zoomed.from + zoomed.span / 4);
  const dragged = await windowAfter(board, async () => {
    await board.locator("#chart").hover();
    await board.mouse.down();
    await board.mouse.move(600, 300);
    await board.mouse.up();
  });
  assert.ok(dragged.from < later.from);
  await board.locator("#chart").hover();
  assert.ok((await windowAfter(board, () => board.mouse.wheel(0, 200))).span > zoomed.span);

  await board.getByRole("button", { name: "Now", exact: true }).tap();
  await board.locator("[data-batch='B-1']").last().click();
  await tap(board, "Pin");
  await board.getByRole("button", { name: "Unpin" }).waitFor();
});

test("a file is previewed and imported, and one of its orders is expedited", async (t) => {
  const plant = await Plant.for(t);
  const board = await plant.open("/");
  await tap(board, "Import a spreadsheet");
  const rows = Array.from({ length: 20 }, (_, number) => `WO-${number},10,03/04/2099`);
  const buffer = Buffer.from(["id,extrusion_time,due_time", ...rows].join("\n"));
  await board.locator("[type=file]").setInputFiles({ name: "orders.csv", mimeType: "text/csv", buffer });
  await board.getByText("row 2, column C").waitFor();
  const submit = board.locator("#import .primary");
  assert.ok(await submit.isDisabled());
  await board.getByText("How to read it", { exact: true }).tap();
  await board.getByLabel("Date order").selectOption("dmy");
  await submit.tap();
  await board.getByText("Imported 20 orders.").waitFor();
  await tap(board, "Close");

  plant.run("schedule", "--replan");
  await board.locator("[data-batch]").first().waitFor();
  await board.locator(".orders a[href^='?order']").last().tap();
  await tap(board, "Expedite…");
  await board.getByText("would give way").waitFor();
  await board.locator("#expedite .primary").tap();
  await board.locator(".detail").getByText("expedited").waitFor();
});
