// Updates elements in place, so that focus, scrolling, ticks and a press under way survive new markup.
// No update changes what a person has entered:
// - The browser keeps typed text, and this keeps what was chosen in a `select` of a command's form.
// - Once something in a `data-ticks` list is changed, its entries keep their places and their ticks. New ones come last
//   and unticked, and one that the daemon has dropped gets `data-dropped`. Resetting its form ends this.
// - A `data-still` dialog is left alone while it is open.

import { within } from "./events.js";

const ENTERED = "data-entered";
const DROPPED = "data-dropped";

/**
 * Makes the children of `shown` like those of `wanted`, which it takes apart.
 * An element is reused only for one with the same tag and `data-key`. With a key it is found wherever it stands.
 * @param {Node} shown
 * @param {Node} wanted
 */
export function morph(shown, wanted) {
  const fresh = [...wanted.childNodes];
  const spare = byIdentity(shown);
  const reused = fresh.map((node) => spare.get(identity(node))?.shift());
  for (const node of [...spare.values()].flat()) if (!isStill(node)) node.remove();
  let next = shown.firstChild;
  for (const [index, node] of fresh.entries()) {
    const known = reused[index];
    if (known && known === next) next = next.nextSibling;
    else shown.insertBefore(known ?? node, next);
    if (!known || isOwn(known) || isStill(known) || known.isEqualNode(node)) continue;
    if (known instanceof Element && node instanceof Element) update(known, node);
    else known.nodeValue = node.nodeValue;
  }
}

/** Whether a script of the page looks after it. @param {Node} node */
function isOwn(node) {
  return node instanceof Element && node.hasAttribute("data-own");
}

/** @param {Node} node */
function isStill(node) {
  return node instanceof Element && node.matches("dialog[data-still][open]");
}

/** @param {Node} parent */
function byIdentity(parent) {
  /** @type {Map<string, ChildNode[]>} */
  const children = new Map();
  for (const node of parent.childNodes) {
    const alike = children.get(identity(node));
    if (alike) alike.push(node);
    else children.set(identity(node), [node]);
  }
  return children;
}

/** @param {Node} node */
function identity(node) {
  return `${node.nodeName} ${node instanceof Element ? node.getAttribute("data-key") : ""}`;
}

/**
 * @param {Element} shown
 * @param {Element} wanted
 */
function update(shown, wanted) {
  for (const name of shown.getAttributeNames()) {
    if (!wanted.hasAttribute(name) && !isSetInBrowser(name)) shown.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
  }
  if (!shown.hasAttribute(ENTERED)) morph(shown, wanted);
  else if (shown instanceof HTMLSelectElement) morphAroundChoice(shown, wanted);
  else morphAroundTicks(shown, wanted);
}

/**
 * @param {HTMLSelectElement} shown
 * @param {Element} wanted
 */
function morphAroundChoice(shown, wanted) {
  const value = shown.value;
  const chosen = shown.selectedOptions[0]?.cloneNode(true);
  morph(shown, wanted);
  if (chosen instanceof Element && ![...shown.options].some((option) => option.value === value)) {
    chosen.toggleAttribute(DROPPED, true);
    shown.append(chosen);
  }
  shown.value = value;
}

/**
 * @param {Element} shown
 * @param {Element} wanted
 */
function morphAroundTicks(shown, wanted) {
  const fresh = new Map([...wanted.children].map((entry) => [identity(entry), entry]));
  for (const entry of shown.children) {
    const twin = fresh.get(identity(entry));
    fresh.delete(identity(entry));
    twin?.querySelector("input")?.toggleAttribute("checked", entry.querySelector("[checked]") !== null);
    if (twin) update(entry, twin);
    else entry.toggleAttribute(DROPPED, true);
  }
  for (const entry of fresh.values()) {
    entry.querySelector("input")?.removeAttribute("checked");
    shown.append(entry);
  }
}

/** @param {string} attribute */
function isSetInBrowser(attribute) {
  return ["open", "inert", "aria-busy", ENTERED].includes(attribute);
}

document.addEventListener(
  "input",
  (event) =>
    within(event, "[data-ticks], [data-command] select:not([data-own] *)")?.toggleAttribute(ENTERED, true),
  true,
);
document.addEventListener("reset", ({ target }) => {
  if (!(target instanceof HTMLFormElement)) return;
  for (const field of target.elements) field.closest(`[${ENTERED}]`)?.removeAttribute(ENTERED);
  for (const option of target.querySelectorAll(`option[${DROPPED}]`)) option.remove();
});
