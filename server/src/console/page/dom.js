// Shapes say what the page should be, and `patch` changes only what differs. So an element that is pressed, focused or typed
// in stays where it is. Text only ever becomes a text node.

/** @typedef {Record<string, any>} Props Attributes, `on…` handlers, `style`, `key`, and `whenAdded(node)`. */
/** @typedef {{ tag: string, props: Props, children: Children }} Shape */
/** @typedef {Shape | string | number | false | null | undefined | Children} Child */
/** @typedef {Child[]} Children */
/** @typedef {{ node: Element | Text, shape: Shape | string }} Drawn */

const SVG = "http://www.w3.org/2000/svg";
/** The user changes these, so they are compared with the element and not with its last shape. */
const TYPED = ["value", "checked"];

/** Each element's children, by key. @type {WeakMap<Element, Map<string, Drawn>>} */
const drawnIn = new WeakMap();
/** What waits until the patch in hand is over. @type {(() => void)[]} */
const afterwards = [];

/** @param {string} selector A tag and its classes, like `p.note`. @param {Props} props @param {Children} children @returns {Shape} */
export function h(selector, props = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const named = [...classes, props.class].flat().filter(Boolean).join(" ");
  return { tag, props: named ? { ...props, class: named } : props, children };
}

/** @param {Element} root @param {Children} children */
export function patch(root, children) {
  const focused = document.activeElement;
  patchChildren(root, children);
  // An element loses the focus when it is moved among its siblings.
  if (focused instanceof HTMLElement && focused.isConnected && focused !== document.activeElement) {
    focused.focus({ preventScroll: true });
  }
  afterwards.splice(0).forEach((task) => task());
}

/**
 * A child with no key is known by its place, in which absent children count too.
 * @param {Children} children @param {string} path @param {Map<string, Shape | string>} found
 */
function byKey(children, path = "", found = new Map()) {
  children.forEach((child, place) => {
    if (Array.isArray(child)) byKey(child, `${path}${place}.`, found);
    else if (typeof child === "string" || typeof child === "number") found.set(`${path}${place}`, String(child));
    else if (child) found.set(`${path}${child.tag} ${child.props.key ?? `#${place}`}`, child);
  });
  return found;
}

/** @param {Element} parent @param {Children} children */
function patchChildren(parent, children) {
  const [wanted, drawn] = [byKey(children), drawnIn.get(parent) ?? new Map()];
  for (const [key, { node }] of drawn) {
    if (!wanted.has(key)) node.remove();
  }
  const kept = new Map();
  let next = parent.firstChild;
  for (const [key, shape] of wanted) {
    const node = typeof shape === "string" ? patchText(drawn.get(key), shape) : patchElement(parent, drawn.get(key), shape);
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
    kept.set(key, { node, shape });
  }
  drawnIn.set(parent, kept);
}

/** @param {Drawn | undefined} old @param {string} text */
function patchText(old, text) {
  const node = old?.node ?? document.createTextNode(text);
  if (node.nodeValue !== text) node.nodeValue = text;
  return node;
}

/** @param {Element} parent @param {{ node: HTMLElement, shape: Shape } | undefined} old @param {Shape} shape */
function patchElement(parent, old, shape) {
  if (old?.shape === shape) return old.node;
  const node = old?.node ?? create(parent, shape);
  const [before, after] = [old?.shape.props ?? {}, shape.props];
  for (const name in { ...before, ...after }) {
    if (before[name] !== after[name]) setProp(node, name, after[name], before[name]);
  }
  patchChildren(node, shape.children);
  for (const name of TYPED) {
    if (name in after && Reflect.get(node, name) !== after[name]) Reflect.set(node, name, after[name]);
  }
  return node;
}

/** @param {Element} parent @param {Shape} shape */
function create(parent, { tag, props }) {
  const node = /** @type {HTMLElement} */ (document.createElementNS(tag === "svg" ? SVG : parent.namespaceURI, tag));
  if (props.whenAdded) afterwards.push(() => props.whenAdded(node));
  return node;
}

/** @param {HTMLElement} node @param {string} name @param {any} value @param {any} old */
function setProp(node, name, value, old) {
  if (name === "key" || name === "whenAdded" || TYPED.includes(name)) return;
  if (name.startsWith("on")) {
    // A browser cancels an event whose handler returns false, so nothing is returned.
    Reflect.set(node, name, (/** @type {Event} */ event) => void value?.(event));
  } else if (name === "style") {
    for (const property in { ...old, ...value }) {
      if (old?.[property] !== value?.[property]) node.style.setProperty(property, value?.[property] ?? "");
    }
  } else if (value === false || value === null || value === undefined) {
    node.removeAttribute(name);
  } else {
    node.setAttribute(name, value === true ? "" : value);
  }
}
