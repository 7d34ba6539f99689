// Posts each `data-command` form without leaving the page, and shows the daemon's answer:
// in the `data-outcome` element of its dialog if that is open, and otherwise in the page's notice.
// A `data-final` button closes its dialog once its command is carried out.
// A `data-resets` form then forgets what was typed, and follows the daemon's values again.
// A form whose command was carried out gets a bubbling `command:done` event, whose detail is the button.
// Otherwise it gets `command:refused`.
// The id of a form's last preview goes with its next command, so that the plan which was shown is the one installed.

/** @typedef {{ status: number, text: string, isMarkup?: boolean, preview?: string | null }} Answer */

const PATIENCE_MS = 60_000;
const NOTICE_MS = { done: 5000, refused: 20_000 };
/** The status with which the daemon asks before it acts on a form that has the field `ask`. */
const QUESTION = 428;
/** The status with which it shows a new preview, since the last can no longer be had. */
const OUTDATED = 412;
const PREVIEW_HEADER = "batchline-preview";
const NO_ANSWER = "No answer came. When the connection is back, check whether this went through.";

const notice = document.getElementById("notice");
/** @type {number | undefined} */
let noticeTimer;
/** @type {WeakMap<HTMLFormElement, string | null | undefined>} */
const previews = new WeakMap();

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} button
 */
async function submit(form, button) {
  const url = button?.getAttribute("formaction") ?? form.getAttribute("action") ?? "";
  const body = encode(form, button);
  form.setAttribute("aria-busy", "true");
  let answer = await post(url, body, previews.get(form));
  if (answer.status === QUESTION && (await confirms(answer.text))) {
    body.delete("ask");
    answer = await post(url, body);
  }
  form.removeAttribute("aria-busy");
  if (answer.status === QUESTION) return;
  const isDone = answer.status === 200;
  if (isDone || answer.status === OUTDATED) previews.set(form, answer.preview);
  if (isDone && button?.hasAttribute("data-final")) form.closest("dialog")?.close();
  show(form, isDone ? "done" : "refused", answer);
  if (isDone && form.hasAttribute("data-resets")) form.reset();
  form.dispatchEvent(
    new CustomEvent(isDone ? "command:done" : "command:refused", { bubbles: true, detail: button }),
  );
}

/**
 * @param {string} question
 * @returns {Promise<boolean>}
 */
function confirms(question) {
  const dialog = /** @type {HTMLDialogElement} */ (document.getElementById("question"));
  dialog.querySelector("p")?.replaceChildren(question);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true });
  });
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} button
 */
function encode(form, button) {
  const fields = new FormData(form);
  if (button instanceof HTMLButtonElement && button.name) fields.append(button.name, button.value);
  if (form.enctype === "multipart/form-data") return fields;
  return new URLSearchParams([...fields].map(([name, value]) => [name, String(value)]));
}

/**
 * @param {string} url
 * @param {FormData | URLSearchParams} body
 * @param {string | null} [preview]
 * @returns {Promise<Answer>}
 */
async function post(url, body, preview) {
  try {
    const headers = new Headers(preview ? { [PREVIEW_HEADER]: preview } : {});
    const signal = AbortSignal.timeout(PATIENCE_MS);
    const response = await fetch(url, { method: "POST", headers, body, signal });
    const [{ ok, status }, text] = [response, await response.text()];
    const type = response.headers.get("content-type") ?? "";
    const shown = response.headers.get(PREVIEW_HEADER);
    if (ok || shown) return { status, text, isMarkup: type.startsWith("text/html"), preview: shown };
    return { status, text: type.startsWith("text/plain") ? text : NO_ANSWER };
  } catch {
    return { status: 0, text: NO_ANSWER };
  }
}

/**
 * @param {HTMLFormElement} form
 * @param {"done" | "refused"} outcome
 * @param {Answer} answer
 */
function show(form, outcome, { text, isMarkup }) {
  const place = (form.closest("dialog[open]") && form.querySelector("[data-outcome]")) || notice;
  if (!place) return;
  place.setAttribute("data-outcome", outcome);
  if (isMarkup) place.innerHTML = text;
  else place.textContent = text;
  place.toggleAttribute("hidden", text === "");
  if (place !== notice) return;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(dismiss, NOTICE_MS[outcome]);
}

function dismiss() {
  notice?.toggleAttribute("hidden", true);
}

notice?.addEventListener("click", dismiss);
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!(form instanceof HTMLFormElement) || !form.hasAttribute("data-command")) return;
  event.preventDefault();
  if (!form.hasAttribute("aria-busy")) submit(form, event.submitter);
});
