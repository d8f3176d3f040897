// Text reaches the page through textContent alone, so a node's name or a device's message is never markup.

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function find(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) {
    throw new Error(`The page has no ${type.name} with the id ${id}.`);
  }
  return element;
}

/**
 * Leaves unchanged text alone, so that it stays selected and a screen reader does not repeat it.
 * @param {Element | string} target An element or its id.
 * @param {string} text
 * @param {string} [classes] All of its classes.
 */
export function show(target, text, classes) {
  const element = typeof target === "string" ? find(target, Element) : target;
  if (element.textContent !== text) {
    element.textContent = text;
  }
  if (classes !== undefined) {
    element.setAttribute("class", classes);
  }
}

/** @typedef {{text: string, tone?: string, title?: string, share?: number}} Cell A share from 0 to 1 draws a bar. */

/**
 * Fills a table's body, reusing its rows.
 * @param {string} id
 * @param {Cell[][]} rows
 */
export function showRows(id, rows) {
  const body = find(id, HTMLTableSectionElement);
  while (body.rows.length > rows.length) {
    body.deleteRow(-1);
  }
  rows.forEach((cells, index) => {
    const row = body.rows[index] ?? body.insertRow();
    cells.forEach(({ text, tone = "", title = "", share }, column) => {
      const cell = row.cells[column] ?? row.insertCell();
      show(cell, text, share === undefined ? tone : `bar ${tone}`);
      cell.title = title;
      cell.style.setProperty("--share", `${100 * (share ?? 0)}%`);
    });
  });
}

/** @param {string} name One of the style sheet's colours. */
export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
