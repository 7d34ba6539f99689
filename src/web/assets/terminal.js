// A terminal's countdown, and what makes its buttons safe in gloves.

import { within } from "./events.js";
import { plantNow } from "./feed.js";
import { tickedRacks } from "./ticks.js";
import "./unanswered.js";

/** Longer than a double tap, and than a hand needs to stop once the screen has changed. */
const REST_MS = 1000;
const CONTROLS = "form, [data-opens]";

/** Every control seen so far, with the timer that ends its rest. @type {WeakMap<Element, number>} */
const known = new WeakMap(controls().map((control) => [control, 0]));
/** The button on which the last press began. @type {Element | null} */
let pressed = null;
/** The racks that were ticked when the operator last saw them. */
let seenTicks = ticks();

function controls() {
  return [...document.querySelectorAll(CONTROLS)];
}

function ticks() {
  return String(tickedRacks().map((tick) => tick.value));
}

/** The button must not take a tap that was meant for the racks that were ticked before an update. */
function restIfTicksChanged() {
  const form = document.getElementById("report");
  if (form && ticks() !== seenTicks) {
    rest(form);
    if (form.contains(pressed)) pressed = null;
  }
  seenTicks = ticks();
}

/**
 * Takes no taps for a moment.
 * @param {Element} control
 */
function rest(control) {
  clearTimeout(known.get(control));
  control.setAttribute("inert", "");
  const wake = () => control.removeAttribute("inert");
  known.set(control, setTimeout(wake, REST_MS));
}

/** @param {MouseEvent} event */
function onClick(event) {
  const button = within(event, "button");
  if (!button) return;
  const isByKeyboard = event.detail === 0;
  if (!isByKeyboard && button !== pressed) return event.preventDefault();
  if (button.hasAttribute("data-adds")) return count(button);
  const opened = document.getElementById(button.getAttribute("data-opens") ?? "");
  if (opened instanceof HTMLDialogElement) {
    opened.querySelector("form")?.reset();
    opened.querySelector("[data-outcome]")?.toggleAttribute("hidden", true);
    opened.showModal();
  } else if (button.hasAttribute("data-closes")) button.closest("dialog")?.close();
  else return;
  controls().forEach(rest);
}

/** Changes the number beside a button. @param {Element} button */
function count(button) {
  const field = button.parentElement?.querySelector("input");
  if (field)
    field.value = String(Math.max(1, Number(field.value) + Number(button.getAttribute("data-adds"))));
}

function tick() {
  const countdown = document.querySelector("[data-due]");
  const digits = countdown?.querySelector("b");
  if (!countdown || !digits) return;
  const left = Math.ceil((Number(countdown.getAttribute("data-due")) - plantNow()) / 1000);
  const word = left <= 0 ? countdown.getAttribute("data-then") : null;
  countdown.toggleAttribute("data-past", left <= 0);
  digits.textContent = word ?? format(Math.abs(left));
}

/** @param {number} seconds */
function format(seconds) {
  const [minutes, hours] = [Math.floor(seconds / 60), Math.floor(seconds / 3600)];
  if (hours >= 24) return `${Math.floor(hours / 24)}d ${hours % 24}h`;
  if (hours >= 10) return `${hours}h ${minutes % 60}m`;
  const sixtieths = (/** @type {number} */ count) => String(count % 60).padStart(2, "0");
  return hours > 0
    ? `${hours}:${sixtieths(minutes)}:${sixtieths(seconds)}`
    : `${minutes}:${sixtieths(seconds)}`;
}

document.addEventListener("pointerdown", (event) => {
  pressed = within(event, "button");
});
document.addEventListener("click", onClick);
document.addEventListener("submit", () => controls().forEach(rest));
// A dialog that closes uncovers other buttons.
document.addEventListener("close", () => controls().forEach(rest), true);
document.addEventListener("input", () => {
  seenTicks = ticks();
});
document.addEventListener("feed:swap", () => {
  for (const control of controls()) if (!known.has(control)) rest(control);
  restIfTicksChanged();
  tick();
});
setInterval(tick, 250);
tick();
