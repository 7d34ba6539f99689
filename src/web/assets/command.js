// Posts each `data-command` form without leaving the page, and shows the daemon's answer:
// in the `data-outcome` element of its dialog if that is open, and otherwise in the page's notice.
// A `data-final` button or form closes its dialog once its command is carried out.
// A `data-resets` form then forgets what was typed, and follows the daemon's values again.
// A form whose command was carried out gets a bubbling `command:done` event, whose detail is the button.
// Otherwise it gets `command:refused`.
// Before that it gets `command:sending`, whose detail is the `Command`.
// If the daemon is away, the document gets `command:unanswered`. Unless that is cancelled, the notice stays until it is tapped.
// The id of a form's last preview goes with its next command, so that the plan which was shown is the one installed.

/** @typedef {{ status: number, text: string, isMarkup?: boolean, preview?: string | null }} Answer */
/** @typedef {{ name: string, url: string, body: FormData | URLSearchParams }} Command */

const PATIENCE_MS = 60_000;
const NOTICE_MS = { done: 5000, refused: 20_000 };
/** The status with which the daemon asks before it acts on a form that has the field `ask`. */
export const QUESTION = 428;
/** The status with which it shows a new preview, since the last can no longer be had. */
const OUTDATED = 412;
const PREVIEW_HEADER = "batchline-preview";
/** The status that stands for no answer, or for one that is not the daemon's. */
export const UNANSWERED = 0;
/** The status of a daemon that is stopping, or cannot store anything for now. */
const UNAVAILABLE = 503;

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
  const command = { name: nameOf(button), url, body: encode(form, button) };
  form.dispatchEvent(new CustomEvent("command:sending", { bubbles: true, detail: command }));
  form.setAttribute("aria-busy", "true");
  const answer = await send(command, previews.get(form));
  form.removeAttribute("aria-busy");
  if (answer.status === QUESTION) return;
  if (isUnsettled(answer)) {
    const event = new CustomEvent("command:unanswered", { cancelable: true, detail: { command, answer } });
    if (!document.dispatchEvent(event)) return;
  }
  const isDone = answer.status === 200;
  if (isDone || answer.status === OUTDATED) previews.set(form, answer.preview);
  if (isDone && button?.closest("[data-final]")) form.closest("dialog")?.close();
  show(form, isDone ? "done" : "refused", answer);
  if (isDone && form.hasAttribute("data-resets")) form.reset();
  form.dispatchEvent(
    new CustomEvent(isDone ? "command:done" : "command:refused", { bubbles: true, detail: button }),
  );
}

/**
 * Posts a command, and puts the daemon's question if there is one. After a no, that question is the answer.
 * @param {Command} command
 * @param {string | null} [preview]
 */
export async function send(command, preview) {
  const answer = await post(command, preview);
  if (answer.status !== QUESTION || !(await confirms(answer.text))) return answer;
  command.body.delete("ask");
  return post(command);
}

/** Whether the command may yet be carried out if it is sent again as it is. @param {Answer} answer */
function isUnsettled({ status }) {
  return status === UNANSWERED || status === UNAVAILABLE;
}

/** The words on a button, with its small print. @param {HTMLElement | null} button */
function nameOf(button) {
  const words = [...(button?.childNodes ?? [])].map((node) => node.textContent?.trim());
  return button?.getAttribute("aria-label") ?? (words.join(" ").trim() || "Enter");
}

/**
 * @param {string} question
 * @returns {Promise<boolean>}
 */
export function confirms(question) {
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
 * @param {Command} command
 * @param {string | null} [preview]
 * @returns {Promise<Answer>}
 */
async function post({ name, url, body }, preview) {
  const unanswered = {
    status: UNANSWERED,
    text: `No answer came to “${name}”. When the connection is back, check whether it went through.`,
  };
  try {
    const headers = new Headers(preview ? { [PREVIEW_HEADER]: preview } : {});
    const signal = AbortSignal.timeout(PATIENCE_MS);
    const response = await fetch(url, { method: "POST", headers, body, signal });
    const [{ ok, status }, text] = [response, await response.text()];
    const type = response.headers.get("content-type") ?? "";
    const shown = response.headers.get(PREVIEW_HEADER);
    if (ok || shown) return { status, text, isMarkup: type.startsWith("text/html"), preview: shown };
    return type.startsWith("text/plain") ? { status, text } : unanswered;
  } catch {
    return unanswered;
  }
}

/**
 * @param {HTMLFormElement} form
 * @param {"done" | "refused"} outcome
 * @param {Answer} answer
 */
function show(form, outcome, { status, text, isMarkup }) {
  const place = (form.closest("dialog[open]") && form.querySelector("[data-outcome]")) || notice;
  if (!place) return;
  place.setAttribute("data-outcome", outcome);
  if (isMarkup) place.innerHTML = text;
  else place.textContent = text;
  place.toggleAttribute("hidden", text === "");
  if (place !== notice) return;
  clearTimeout(noticeTimer);
  if (status !== UNANSWERED) noticeTimer = setTimeout(dismiss, NOTICE_MS[outcome]);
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
