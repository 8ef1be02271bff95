export type Child = Node | string | false | undefined;

/** The one way in which the page makes elements. A string becomes a text node, so no peer's words are ever markup. */
export function el<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  if (className) element.className = className;
  fill(element, ...children);
  return element;
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

/** Leaves alone what has not changed, so that focus and selection outlive a refresh. */
export function update(parent: Element, ...children: Child[]): void {
  const next = el('div', '', ...children);
  if (next.innerHTML !== parent.innerHTML) parent.replaceChildren(...next.childNodes);
}

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export function linkButton(text: string, act: () => void): HTMLButtonElement {
  return Object.assign(el('button', 'link', text), { type: 'button', onclick: act });
}

export function table(head: readonly string[], rows: readonly (readonly Child[])[]): HTMLTableElement {
  return el(
    'table',
    '',
    head.length > 0 && el('thead', '', el('tr', '', ...head.map((title) => el('th', '', title)))),
    el('tbody', '', ...rows.map((row) => el('tr', '', ...row.map((cell) => el('td', '', cell))))),
  );
}

/** A definition list. Names without a value are left out. */
export function facts(values: Readonly<Record<string, Child>>): HTMLDListElement {
  const pairs = Object.entries(values).filter(([, value]) => value);
  return el('dl', 'facts', ...pairs.flatMap(([name, value]) => [el('dt', '', name), el('dd', '', value)]));
}

export function withHint(text: Child, hint: Child): HTMLElement {
  return el('div', '', text, hint && el('span', 'hint', hint));
}

export function hint(...children: Child[]): HTMLElement {
  return el('p', 'hint', ...children);
}

export function codeList(items: readonly string[]): HTMLElement {
  return el('ul', 'lines', ...items.map((item) => el('li', '', el('code', '', item))));
}
