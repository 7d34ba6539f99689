// Zooms and pans the board's chart, which the daemon draws for each new window, and follows the pointer on it.

import { canBeDragged, drop, endDrag, hold, showDrag } from "./drag.js";
import { within } from "./events.js";
import { look, viewed } from "./view.js";

/** @import { Held } from "./drag.js" */

const ZOOM = 1.6;
/** The daemon keeps to the same limits. */
const SPAN_MS = { least: 600_000, most: 315_360_000_000 };
/** A press that moves less than this is a click. */
const DRAG_PX = 5;
/** What is opened counts as in sight in this share of the window, since its details may cover the rest. */
const CLEAR_SHARE = 0.6;
/** Otherwise the chart pans until it is this far in. */
const LEAD_SHARE = 0.25;

/** @type {Record<string, () => void>} */
const ACTIONS = {
  earlier: () => pan(-0.25),
  later: () => pan(0.25),
  in: () => zoom(1 / ZOOM),
  out: () => zoom(ZOOM),
  now: () => look({ from: "", span: "" }),
};
/** @type {Record<string, string>} */
const KEYS = { ArrowLeft: "earlier", ArrowRight: "later", "+": "in", "=": "in", "-": "out", 0: "now" };

/**
 * `opens` is the batch or the load that a click opens.
 * `grip` is how far from its left edge a bar is held, if the press may drag one.
 * @type {{ x: number, y: number, from: number, opens: string, held: Held, grip?: number, hasMoved: boolean } | undefined}
 */
let press;

/** The window that was last asked for, and where the rows are on the screen. */
function frame() {
  const svg = document.querySelector("#chart svg");
  /** @param {string} name */
  const drawn = (name) => Number(svg?.getAttribute(`data-${name}`));
  return {
    from: Number(viewed("from") ?? drawn("from")),
    span: Number(viewed("span") ?? drawn("to") - drawn("from")),
    left: (svg?.getBoundingClientRect().left ?? 0) + drawn("left"),
    width: drawn("right") - drawn("left"),
  };
}

/** @param {number} share of the window */
function pan(share) {
  const { from, span } = frame();
  look({ from: Math.round(from + share * span) });
}

/**
 * @param {number} factor
 * @param {number} [x] The place on the screen that stays. Without it, a chart that follows the clock goes on doing so.
 */
function zoom(factor, x) {
  const { from, span, left, width } = frame();
  const next = Math.round(Math.min(Math.max(span * factor, SPAN_MS.least), SPAN_MS.most));
  if (x === undefined && viewed("from") === null) return look({ span: next });
  const share = x === undefined ? 0.5 : (x - left) / width;
  look({ from: Math.round(from + share * (span - next)), span: next });
}

function fit() {
  const width = document.getElementById("chart")?.clientWidth;
  if (width && String(width) !== viewed("width")) look({ width });
}

/** Brings the work that the daemon has marked into sight. */
function panToMark() {
  const chart = document.getElementById("chart");
  if (!chart?.dataset.markedFrom) return;
  const { markedFrom, markedTo, markedStation } = chart.dataset;
  const { from, span } = frame();
  const isInSight = Number(markedTo) > from && Number(markedFrom) < from + CLEAR_SHARE * span;
  if (!isInSight) look({ from: Math.round(Number(markedFrom) - LEAD_SHARE * span) });
  const row = chart.querySelector(`[data-station="${CSS.escape(markedStation ?? "")}"]`);
  if (row) chart.scrollTop = Number(row.getAttribute("data-bottom")) - chart.clientHeight / 2;
}

/**
 * A load of several racks opens as a whole while it is in the plan. Any other bar opens its first batch.
 * @param {Element | null} bar
 */
function openedBy(bar) {
  const isLoad = bar?.matches("[data-load][data-racks]:not([data-state=done])");
  return bar?.getAttribute(isLoad ? "data-load" : "data-batch") ?? "";
}

/** @param {number} x on the screen */
function timeAt(x) {
  const { from, span, left, width } = frame();
  return from + ((x - left) / width) * span;
}

function endPress() {
  press = undefined;
  endDrag();
}

document.addEventListener("click", (event) => {
  ACTIONS[within(event, "[data-chart]")?.getAttribute("data-chart") ?? ""]?.();
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") endPress();
  const action = ACTIONS[KEYS[event.key] ?? ""];
  if (!action || event.ctrlKey || event.metaKey || event.altKey || within(event, "input, select, dialog"))
    return;
  event.preventDefault();
  action();
});

document.addEventListener(
  "wheel",
  (event) => {
    const chart = within(event, "#chart");
    const sideways = event.shiftKey ? event.deltaX + event.deltaY : event.deltaX;
    const isSideways = Math.abs(sideways) >= Math.abs(event.deltaY);
    if (!chart) return;
    // Until the chart is clicked, a plain wheel scrolls the page past it. Where it has rows to scroll, it always does that.
    const zooms = chart === document.activeElement && chart.scrollHeight <= chart.clientHeight;
    if (!(isSideways || event.ctrlKey || zooms)) return;
    event.preventDefault();
    if (isSideways) pan(sideways / frame().width);
    else zoom(ZOOM ** Math.max(-1, Math.min(1, event.deltaY / 200)), event.clientX);
  },
  { passive: false },
);

document.addEventListener("pointerdown", (event) => {
  const [chart, bar] = [within(event, "#chart"), within(event, "[data-batch]")];
  if (!chart || event.button !== 0 || !within(event, "svg")) return;
  const { clientX: x, clientY: y } = event;
  const grip = bar && canBeDragged(bar) ? x - bar.getBoundingClientRect().left : undefined;
  press = { x, y, from: frame().from, opens: openedBy(bar), held: hold(bar), grip, hasMoved: false };
  chart.setPointerCapture(event.pointerId);
});

document.addEventListener("pointermove", (event) => {
  if (!press) return;
  press.hasMoved ||= Math.hypot(event.clientX - press.x, event.clientY - press.y) >= DRAG_PX;
  if (!press.hasMoved) return;
  if (press.grip !== undefined) return showDrag(press.held, event, timeAt(event.clientX - press.grip));
  look({ from: Math.round(press.from + timeAt(press.x) - timeAt(event.clientX)) });
});

document.addEventListener("pointerup", (event) => {
  if (press && (!press.hasMoved || press.grip !== undefined))
    look({ batch: press.opens, order: "" }, { isInSight: true });
  if (press?.hasMoved && press.grip !== undefined)
    drop(press.held, event, timeAt(event.clientX - press.grip));
  endPress();
});

document.addEventListener("pointercancel", endPress);

// The axis stays in sight while the rows scroll. An update would wipe a style on the chart itself.
document.addEventListener(
  "scroll",
  (event) => {
    const chart = within(event, "#chart");
    if (chart) document.documentElement.style.setProperty("--chart-scroll", `${chart.scrollTop}px`);
  },
  true,
);

document.addEventListener("view:opened", panToMark);
new ResizeObserver(fit).observe(document.body);
