// A tap that the daemon did not answer stays on the terminal, also through a reload, until it is sent again or dismissed.
// Every tap carries its time, so a late one is recorded for when it was made. It names its batch, so it counts only once.

import { confirms, QUESTION, send, UNANSWERED } from "./command.js";
import { within } from "./events.js";
import { age, plantNow } from "./feed.js";

/** @import { Command } from "./command.js" */

/**
 * @typedef {object} Tap
 * @property {string} subject The step and its batches. Empty for a tap that is about no step.
 * @property {string} name
 * @property {string} url
 * @property {string} body
 * @property {number} at On the daemon's clock.
 * @property {string} [refusal] What the daemon last said to it.
 */

const STORED_AS = `unanswered ${location.pathname}`;

const panel = document.getElementById("unanswered");
/** The oldest first, which is the order in which they are settled. @type {Tap[]} */
let taps = JSON.parse(sessionStorage.getItem(STORED_AS) ?? "[]");
/** @type {WeakMap<Command, Tap>} */
const underWay = new WeakMap();

/**
 * A second tap for the same step takes the place of the first, and keeps its time.
 * @param {HTMLFormElement} form
 * @param {Command} command
 */
function stamp(form, command) {
  const { url, body } = command;
  const batches = body.getAll(body.has("went") ? "went" : "batch").sort();
  const subject = body.has("step") ? `${url} ${body.get("step")} ${batches}` : "";
  const earlier = taps.find((tap) => subject !== "" && tap.subject === subject);
  const at = earlier?.at ?? Math.floor(plantNow());
  body.set("tapped_at", String(at));
  const words = [
    form.querySelector("h1")?.textContent,
    command.name,
    form.querySelector("option:checked")?.textContent,
  ];
  underWay.set(command, { subject, name: words.filter(Boolean).join(" · "), url, body: String(body), at });
  store(taps.filter((tap) => tap !== earlier));
}

/** @param {Tap[]} unsettled */
function store(unsettled) {
  taps = unsettled.sort((one, other) => one.at - other.at);
  sessionStorage.setItem(STORED_AS, JSON.stringify(taps));
  show();
}

function show() {
  const [tap, ...later] = taps;
  const place = panel?.querySelector("p");
  panel?.toggleAttribute("hidden", !tap);
  if (!tap || !place) return;
  const waited = plantNow() - tap.at;
  const what = `“${tap.name}”, ${waited < 60_000 ? "just now" : `${age(waited)} ago`}`;
  const fate = tap.refusal ? `${what}, is not recorded: ${tap.refusal}` : `No answer came to ${what}.`;
  const text = later.length > 0 ? `${fate} ${later.length} more after this.` : fate;
  if (place.textContent !== text) place.textContent = text;
}

/** Whether that has settled it. @param {Tap} tap */
async function sendAgain(tap) {
  const { status, text } = await send({ name: tap.name, url: tap.url, body: new URLSearchParams(tap.body) });
  if (status === 200 || status === QUESTION) return true;
  if (status !== UNANSWERED) tap.refusal = text;
  return false;
}

/** @param {Event} event */
async function settle(event) {
  const [tap] = taps;
  const choice = within(event, "button")?.getAttribute("value");
  if (!tap || !choice || !panel || panel.hasAttribute("aria-busy")) return;
  panel.setAttribute("aria-busy", "true");
  const isSettled = await (choice === "send"
    ? sendAgain(tap)
    : confirms(`Dismiss “${tap.name}”? It may not be on record.`));
  panel.removeAttribute("aria-busy");
  store(taps.filter((other) => !isSettled || other !== tap));
}

panel?.addEventListener("click", settle);
document.addEventListener("command:sending", (event) => {
  if (event instanceof CustomEvent && event.target instanceof HTMLFormElement)
    stamp(event.target, event.detail);
});
document.addEventListener("command:unanswered", (event) => {
  if (!(event instanceof CustomEvent)) return;
  const { command, answer } = event.detail;
  const tap = underWay.get(command);
  if (!tap) return;
  event.preventDefault();
  if (answer.status !== UNANSWERED) tap.refusal = answer.text;
  const dialog = document.querySelector(`dialog:has([action="${tap.url}"])`);
  if (dialog instanceof HTMLDialogElement) dialog.close();
  store([...taps, tap]);
});
setInterval(show, 1000);
show();
