// Zooms and pans the board's chart, which the daemon draws for each new window, and follows the pointer on it.

import { canBeDragged, drop, endDrag, showDrag } from "./drag.js";
import { within } from "./events.js";
import { look, viewed } from "./view.js";

const ZOOM = 1.6;
/** The daemon keeps to the same limits. */
const SPAN_MS = { least: 600_000, most: 315_360_000_000 };
/** A press that moves less than this is a click. */
const DRAG_PX = 5;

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
 * `grip` is how far from its left edge a bar is held, if the press may drag one.
 * @type {{ x: number, y: number, from: number, batch: string, grip?: number, hasMoved: boolean } | undefined}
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

/** Lifts one batch out of the rest, so that its way through the plant can be followed. */
function highlight() {
  for (const bar of document.querySelectorAll("#chart [data-batch]")) {
    if (bar.getAttribute("data-batch") === viewed("batch")) bar.setAttribute("aria-current", "true");
  }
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
  const [x, y, batch] = [event.clientX, event.clientY, bar?.getAttribute("data-batch") ?? ""];
  const grip = bar && canBeDragged(bar) ? x - bar.getBoundingClientRect().left : undefined;
  press = { x, y, from: frame().from, batch, grip, hasMoved: false };
  chart.setPointerCapture(event.pointerId);
});

document.addEventListener("pointermove", (event) => {
  if (!press) return;
  press.hasMoved ||= Math.hypot(event.clientX - press.x, event.clientY - press.y) >= DRAG_PX;
  if (!press.hasMoved) return;
  if (press.grip !== undefined) return showDrag(press.batch, event, timeAt(event.clientX - press.grip));
  look({ from: Math.round(press.from + timeAt(press.x) - timeAt(event.clientX)) });
});

document.addEventListener("pointerup", (event) => {
  if (press && (!press.hasMoved || press.grip !== undefined)) look({ batch: press.batch, order: "" });
  if (press?.hasMoved && press.grip !== undefined)
    drop(press.batch, event, timeAt(event.clientX - press.grip));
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

document.addEventListener("feed:swap", highlight);
new ResizeObserver(fit).observe(document.body);
