// Updates elements in place, so that focus, scrolling, ticks and a press under way survive new markup.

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
  for (const node of [...spare.values()].flat()) node.remove();
  let next = shown.firstChild;
  for (const [index, node] of fresh.entries()) {
    const known = reused[index];
    if (known && known === next) next = next.nextSibling;
    else shown.insertBefore(known ?? node, next);
    if (!known || isOwn(known) || known.isEqualNode(node)) continue;
    if (known instanceof Element && node instanceof Element) update(known, node);
    else known.nodeValue = node.nodeValue;
  }
}

/** Whether a script of the page looks after it. @param {Node} node */
function isOwn(node) {
  return node instanceof Element && node.hasAttribute("data-own");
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
  morph(shown, wanted);
}

/** @param {string} attribute */
function isSetInBrowser(attribute) {
  return ["open", "inert", "aria-busy"].includes(attribute);
}
