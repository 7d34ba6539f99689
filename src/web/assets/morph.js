// Updates elements in place, so that focus, scrolling and a press under way survive new markup.

/**
 * Makes the children of `shown` like those of `wanted`, which it takes apart.
 * An element is reused only for one with the same tag and `data-key`.
 * @param {Node} shown
 * @param {Node} wanted
 */
export function morph(shown, wanted) {
  const old = [...shown.childNodes];
  const fresh = [...wanted.childNodes];
  for (const [index, node] of fresh.entries()) {
    const known = old[index];
    if (!known) shown.appendChild(node);
    else if (known.isEqualNode(node)) continue;
    else if (known instanceof Element && node instanceof Element && isSame(known, node)) update(known, node);
    else known.replaceWith(node);
  }
  for (const node of old.slice(fresh.length)) node.remove();
}

/**
 * @param {Element} one
 * @param {Element} other
 */
function isSame(one, other) {
  return one.tagName === other.tagName && one.getAttribute("data-key") === other.getAttribute("data-key");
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
  morph(shown, wanted);
}

/** @param {string} attribute */
function isSetInBrowser(attribute) {
  return ["open", "inert", "aria-busy"].includes(attribute);
}
