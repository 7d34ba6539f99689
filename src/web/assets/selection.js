// The board's ticked orders. They are remembered here and not in the rows, which come and go with each plan,
// page and search. The form lists them all, and sends just those.

import { within } from "./events.js";

/** The ids, by the key of the form that they are for. @type {Map<string, Set<string>>} */
const selections = new Map();
/** The ids that were last sent. One that is ticked before the answer comes stays ticked. @type {string[]} */
let sent = [];

function ticked() {
  const key = document.getElementById("selection")?.dataset.key ?? "";
  const ids = selections.get(key) ?? new Set();
  selections.set(key, ids);
  return ids;
}

function boxes() {
  return [...document.querySelectorAll("[data-selects]")].filter((box) => box instanceof HTMLInputElement);
}

/**
 * @param {string[]} ids
 * @param {boolean} isTicked
 */
function tick(ids, isTicked) {
  for (const id of ids) {
    if (isTicked) ticked().add(id);
    else ticked().delete(id);
  }
  show();
}

function show() {
  const ids = ticked();
  const onPage = boxes();
  for (const box of onPage) box.checked = ids.has(box.value);
  const all = document.getElementById("select-all");
  if (all instanceof HTMLInputElement) all.checked = onPage.every((box) => box.checked);

  const list = document.querySelector("#selection .ticked");
  const wanted = JSON.stringify([...ids]);
  if (!list || list.getAttribute("data-ids") === wanted) return;
  list.setAttribute("data-ids", wanted);
  const count = Object.assign(document.createElement("strong"), { textContent: `${ids.size} ticked` });
  list.replaceChildren(count, ...[...ids].flatMap(entry));
}

/**
 * An order can be unticked here even when no list shows it any more.
 * @param {string} id
 */
function entry(id) {
  const field = Object.assign(document.createElement("input"), { type: "hidden", name: "id", value: id });
  const button = Object.assign(document.createElement("button"), { type: "button", value: id });
  button.textContent = `${id} ×`;
  button.setAttribute("aria-label", `Untick ${id}`);
  return [field, button];
}

document.addEventListener("input", ({ target }) => {
  if (!(target instanceof HTMLInputElement)) return;
  if (target.matches("[data-selects]")) tick([target.value], target.checked);
  if (target.id !== "select-all") return;
  const onPage = boxes().map((box) => box.value);
  tick(onPage, target.checked);
});

document.addEventListener("click", (event) => {
  const button = within(event, "#selection .ticked button");
  if (button instanceof HTMLButtonElement) tick([button.value], false);
});

document.addEventListener("reset", (event) => {
  if (within(event, "#selection")) tick([...ticked()], false);
});

document.addEventListener(
  "submit",
  (event) => {
    if (within(event, "#selection:not([aria-busy])")) sent = [...ticked()];
  },
  true,
);

document.addEventListener("command:done", (event) => {
  if (within(event, "#selection")) tick(sent, false);
});

document.addEventListener("feed:swap", show);
