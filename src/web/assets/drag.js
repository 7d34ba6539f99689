// A batch that is dragged across the chart: where it would land, and the dialog that asks before it does.

import { openDialog, preview } from "./dialogs.js";
import { momentsOf, wallClock } from "./times.js";

/** @typedef {{ line?: string, before?: string, at?: string, at_occurrence?: string, load?: string }} Goal */
/**
 * What is being dragged. A bar of several racks takes its whole order along.
 * @typedef {{ batch: string, order: string | null, isWholeOrder: boolean }} Held
 */

const ROUNDING_MS = 300_000;

const label = document.body.appendChild(
  Object.assign(document.createElement("div"), { id: "dragged", hidden: true }),
);

/**
 * A batch is picked up on its line's row, by someone who may move it.
 * @param {Element | null} bar
 */
export function canBeDragged(bar) {
  const isMovable = bar?.matches("[data-kind=line] [data-batch]:not([data-state=done])");
  return isMovable && document.getElementById("move") !== null;
}

/**
 * @param {Element | null} bar
 * @returns {Held}
 */
export function hold(bar) {
  return {
    batch: bar?.getAttribute("data-batch") ?? "",
    order: bar?.getAttribute("data-order") ?? null,
    isWholeOrder: bar?.hasAttribute("data-racks") ?? false,
  };
}

/**
 * @param {Held} held
 * @param {PointerEvent} pointer
 * @param {number} start The time under the dragged bar's left edge.
 */
export function showDrag({ batch, order, isWholeOrder }, pointer, start) {
  const { line, before, at, load } = goalOf(batch, pointer, start) ?? {};
  const place = before ? `before ${nameOf(before)}` : `at ${at?.replace("T", " ")}`;
  const goal = load ? `into ${load}` : line ? `to ${line}, ${place}` : "cannot land here";
  const what =
    isWholeOrder || pointer.shiftKey ? `All of ${order ?? `the orders of ${batch}`}` : nameOf(batch);
  label.textContent = `${what} ${goal}`;
  label.style.translate = `${pointer.clientX + 12}px ${pointer.clientY - 36}px`;
  label.hidden = false;
}

/** "WO-1 (B-7)", or the batch alone if it has several orders. @param {string} batch */
function nameOf(batch) {
  const order = document
    .querySelector(`#chart [data-batch="${batch}"][data-order]`)
    ?.getAttribute("data-order");
  return order ? `${order} (${batch})` : batch;
}

export function endDrag() {
  label.hidden = true;
}

/**
 * @param {Held} held
 * @param {PointerEvent} pointer
 * @param {number} start
 */
export function drop({ batch, isWholeOrder }, pointer, start) {
  const goal = goalOf(batch, pointer, start);
  if (!goal) return;
  openDialog("move", { batch, ...goal, whole_order: String(isWholeOrder || pointer.shiftKey) });
  preview("move");
}

/**
 * On a load it joins that load. On a batch that has not started it goes before it. Elsewhere on a line it gets that time.
 * @param {string} batch
 * @param {PointerEvent} pointer
 * @param {number} start
 * @returns {Goal | undefined}
 */
function goalOf(batch, { clientX, clientY }, start) {
  const svg = document.elementFromPoint(clientX, clientY)?.closest("#chart svg");
  if (!svg || document.elementFromPoint(clientX, clientY)?.closest(".head")) return undefined;
  const y = clientY - svg.getBoundingClientRect().top;
  const row = [...svg.querySelectorAll("[data-station]")].find(
    (row) => y < Number(row.getAttribute("data-bottom")),
  );
  const bar = [...(row?.querySelectorAll("[data-batch]") ?? [])].find((bar) => {
    const { left, right } = (bar.querySelector("rect") ?? bar).getBoundingClientRect();
    return left <= clientX && clientX <= right;
  });
  const [load, before] = [bar?.getAttribute("data-load"), bar?.getAttribute("data-batch")];
  if (load) return { load };
  const line = row?.matches("[data-kind=line]") && row.getAttribute("data-station");
  if (!line) return undefined;
  if (before && before !== batch && bar?.matches(".planned, .firm")) return { line, before };
  return { line, ...timeFields(Math.round(start / ROUNDING_MS) * ROUNDING_MS) };
}

/** @param {number} time */
function timeFields(time) {
  const timeZone = document.getElementById("chart")?.dataset.zone ?? "UTC";
  const at = wallClock(time, timeZone);
  const [first, second] = momentsOf(at, timeZone);
  return second === undefined ? { at } : { at, at_occurrence: time === first ? "first" : "second" };
}
