import assert from "node:assert/strict";
import { test } from "node:test";
import { DESK, Plant, SHOP, tap } from "./plant.js";

/** @import { Locator, Page } from "playwright-core" */

/** Four racks of A on one press, and one of B on the other. @param {import("node:test").TestContext} t */
async function busyShop(t) {
  const plant = await Plant.for(t, { config: SHOP, viewport: DESK });
  plant.submitRacks("A", 4, "D-1");
  plant.submitRacks("B", 1, "D-2");
  const [rackOfB] = plant.batches().filter((batch) => batch.orderIds.includes("B"));
  const racksOfA = plant.batches().filter((batch) => batch.orderIds.includes("A"));
  racksOfA.sort((one, other) => one.setupStart.localeCompare(other.setupStart));
  const board = await plant.open("/?span=57600000");
  await board.waitForFunction(() => {
    const chart = document.getElementById("chart");
    return chart?.querySelector("svg")?.getAttribute("width") === String(chart?.clientWidth);
  });
  const [b, lastOfA] = [
    rackOfB ?? assert.fail("B has no rack"),
    racksOfA[3] ?? assert.fail("A lacks a rack"),
  ];
  /** @param {string} id */
  const now = (id) => plant.batches().find((batch) => batch.id === id) ?? assert.fail(`${id} is gone`);
  return { plant, board, b, lastOfA, now };
}

/**
 * @param {Page} board
 * @param {string} batch
 */
function bar(board, batch) {
  return board.locator(`#chart [data-kind=line] [data-batch="${batch}"] .outline`);
}

/**
 * @param {Page} board
 * @param {string} batch
 * @param {Locator} target
 * @param {number} [further] Pixels to the right of the target's middle.
 */
async function drag(board, batch, target, further = 0) {
  const middle = async (/** @type {Locator} */ locator) => {
    const box = (await locator.boundingBox()) ?? assert.fail("it is not drawn");
    return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
  };
  const [from, to] = [await middle(bar(board, batch)), await middle(target)];
  await board.mouse.move(from.x, from.y);
  await board.mouse.down();
  await board.mouse.move(to.x + further, to.y, { steps: 4 });
  await board.locator("#dragged").getByText(batch).waitFor();
  await board.mouse.up();
}

test("a batch is dragged before another on another line, shows its cost, lands and is taken back", async (t) => {
  const { board, b, lastOfA, now } = await busyShop(t);
  await drag(board, b.id, bar(board, lastOfA.id));
  await board.getByRole("row", { name: /Changeovers.*worse/ }).waitFor();
  assert.equal(now(b.id).line, b.line);
  await board.locator("#move .primary").click();
  await board.getByText(`Moved ${b.id}.`).waitFor();
  assert.equal(now(b.id).line, lastOfA.line);
  assert.ok(now(b.id).setupStart < now(lastOfA.id).setupStart);

  await tap(board, "Undo move");
  await board.getByText("Undid the move").waitFor();
  assert.equal(now(b.id).line, b.line);
});

test("a batch that is dragged into a gap gets that time, in the plant's zone", async (t) => {
  const { board, b, now } = await busyShop(t);
  const pixelsAnHour = await board
    .locator("#chart svg")
    .evaluate(({ dataset }) => (Number(dataset.right) - Number(dataset.left)) / 16);
  await drag(board, b.id, bar(board, b.id), 5 * pixelsAnHour);
  await board.locator("#move .primary").click();
  await board.getByText("pinned to").waitFor();
  const minutes = (Date.parse(now(b.id).setupStart) - Date.parse(b.setupStart)) / 60_000;
  assert.ok(Math.abs(minutes - 300) <= 6, `it moved by ${minutes} minutes`);
});

test("a rack is dragged into another load, unless that breaks a rule", async (t) => {
  const { plant, board, lastOfA, now } = await busyShop(t);
  const loads = Object.entries(
    Object.fromEntries(
      plant.batches().map(({ load }) => [load, plant.batches().filter((it) => it.load === load)]),
    ),
  );
  const [[small, few], [full, many]] = /** @type {[any, any]} */ (
    loads.sort(([, one], [, other]) => one.length - other.length)
  );
  assert.deepEqual([few.length, many.length], [2, 3]);
  const load = (/** @type {string} */ id) => board.locator(`[data-load="${id}"] .outline`);
  await drag(board, few[0].id, load(full));
  await board.getByText(`it cannot join ${full}`).waitFor();
  assert.ok(await board.locator("#move .primary").isDisabled());
  await board.keyboard.press("Escape");

  const rack = many.find((/** @type {{ id: string }} */ it) => it.id === lastOfA.id) ?? many[0];
  await drag(board, rack.id, load(small));
  await board.locator("#move .primary").click();
  await board.getByText("pinned to its load").waitFor();
  assert.equal(now(rack.id).load, small);
});

test("an order's racks are moved by keyboard alone, and the focus comes back", async (t) => {
  const { plant, board, b } = await busyShop(t);
  /** @param {string} selector */
  const hasFocus = (selector) => board.locator(`${selector}:focus`).waitFor();
  const keys = async (/** @type {string[]} */ ...keys) => {
    for (const key of keys) await board.keyboard.press(key);
  };
  await board.locator("tr[data-key=A] a[href*=batch]").focus();
  await keys("Enter");
  await hasFocus(".detail");
  await keys("Tab", "Tab", "Enter");
  await board.keyboard.type(b.line);
  await keys("Tab", "Enter");
  await board.getByText("move the whole order").waitFor();
  await board.getByLabel("Take the rest of its order along").press("Space");
  await keys("Enter");
  await board.locator("#move .primary:enabled").press("Enter");
  await hasFocus("[data-dialog=move]");
  assert.deepEqual(
    new Set(
      plant
        .batches()
        .filter((it) => it.orderIds.includes("A"))
        .map((it) => it.line),
    ),
    new Set([b.line]),
  );
  await keys("Escape");
  await hasFocus("tr[data-key=A] a");
});

test("what if shows both plans, and can be dropped or applied", async (t) => {
  const { plant, board } = await busyShop(t);
  const dialog = board.locator("#what-if");
  const makeLate = async () => {
    await dialog.getByText("Another due time").tap();
    await dialog.locator("[name=due_order]").fill("A");
    await dialog.locator("[name=due]").fill("2020-01-01T00:00");
  };
  await tap(board, "What if");
  await makeLate();
  await tap(board, "Try it");
  await dialog.getByRole("row", { name: "Late orders 0 0 1 worse" }).waitFor();
  assert.equal(await dialog.locator(".plans svg").count(), 2);
  await dialog.getByRole("button", { name: "Close" }).tap();
  assert.doesNotMatch(plant.run("orders", "show", "A"), /2020/);

  await tap(board, "What if");
  assert.ok(await dialog.locator(".primary").isDisabled());
  await makeLate();
  await tap(board, "Try it");
  await dialog.locator(".primary").tap();
  await board.getByText("The changes are made.").waitFor();
  assert.match(plant.run("orders", "show", "A"), /2020-01-01 00:00/);
});

test("overtime is added for two stations, and withdrawn for one", async (t) => {
  const { plant, board } = await busyShop(t);
  const dialog = board.locator("#overtime");
  await tap(board, "Overtime");
  for (const station of ["press-1", "press-2"]) await dialog.getByLabel(station).check();
  await dialog.getByLabel("From").fill("2099-01-03T06:00");
  await dialog.getByLabel("Until").fill("2099-01-03T12:00");
  await tap(board, "Add overtime");
  await board.getByRole("listitem").filter({ hasText: "press-1 works overtime" }).getByRole("button").tap();
  await board.getByText("Withdrew the overtime of press-1.").waitFor();
  assert.match(plant.run("overtime", "list"), /^[^\n]*\npress-2 +2099-01-03 06:00[^\n]*\n$/);
});

test("a quote that no longer holds gives way to the new answer, which can then be added", async (t) => {
  const { plant, board } = await busyShop(t);
  const dialog = board.locator("#quote");
  await tap(board, "Quote");
  await dialog.locator("[name=extrusion_time]").fill("20m");
  await dialog.locator("[name=id]").fill("N");
  await tap(board, "Get a quote");
  await dialog.getByText("N would be complete").waitFor();
  for (const press of ["press-1", "press-2"]) plant.run("downtime", "add", press, "--until", "2099-01-01");
  await tap(board, "Add as quoted");
  await dialog.getByText("changed too much").waitFor();
  assert.doesNotMatch(plant.run("orders", "list"), /^N /m);

  await tap(board, "Add as quoted");
  await board.getByText("Added N.").waitFor();
  assert.match(plant.run("orders", "show", "N"), /Expected +2099/);
});

test("an order that has begun is split, blocked and closed", async (t) => {
  const { plant, board } = await busyShop(t);
  const first = plant.batches().find((batch) => batch.orderIds.includes("A")) ?? assert.fail("A has no rack");
  plant.run("report", first.id, "extrusion-finished");
  await board.locator("tr[data-key=A] a[href*=order]").first().tap();
  await tap(board, "Split…");
  await board.locator("#split [name=size]").fill("1");
  await board.locator("#split .primary").tap();
  await board.getByText("Split 1 off A as A-2.").waitFor();

  await tap(board, "Close order…");
  await board.locator("#question [value=yes]").tap();
  await board.getByText("A is closed.").waitFor();
  await board.keyboard.press("Escape");

  await board.locator("[data-dialog=block]").tap();
  await board.locator("#block [name=label]").fill("die");
  await board.locator("#block [name=value]").fill("D-1");
  await board.locator("#block .primary").tap();
  await board.getByRole("listitem").filter({ hasText: "is blocked (1 order)" }).getByRole("button").tap();
  await board.getByText("Lifted the block on die=D-1.").waitFor();
});
