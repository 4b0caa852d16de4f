// A text box that suggests values. Unlike a datalist it takes words in any order, and wraps long values.
import { byId, element } from "./dom.js";

const MOST_SHOWN = 60;
const wordsOf = (text) => text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
const lists = new WeakMap();
const popup = byId("suggestions");
const options = () => [...popup.querySelectorAll("[role=option]")];
let open = null;

/** Each has a value and a note, from the element that the box names in data-values. A product also
 * has the text to search, whose words count only from their start, and its other names. */
export function valuesOf(input) {
  const source = byId(input.dataset.values);
  if (source && !lists.has(source)) {
    const entries = JSON.parse(source.textContent).map(([value, note, searched, names = []]) => {
      const words = ` ${wordsOf(`${value} ${searched ?? note}`).join(" ")}`;
      const listed = names.map((name) => wordsOf(name).join(""));
      return { value, note, listed, words, own: wordsOf(value).join(" "), start: searched ? " " : "" };
    });
    lists.set(source, entries);
  }
  return lists.get(source) ?? [];
}

/** Values that start as the text does come first, then those whose own words do; short before long. */
function matching(entries, text) {
  const typed = wordsOf(text);
  if (typed.length === 0) return entries;
  const rank = ({ own }) =>
    own.startsWith(typed.join(" ")) ? 0 : typed.every((word) => ` ${own}`.includes(` ${word}`)) ? 1 : 2;
  const named = entries.filter(({ listed }) => listed.includes(typed.join("")));
  if (named.length) return named;
  return entries
    .filter(({ words, start }) => typed.every((word) => words.includes(start + word)))
    .map((entry) => [rank(entry), entry])
    .sort(([a, first], [b, second]) => a - b || first.own.length - second.own.length)
    .map(([, entry]) => entry);
}

function show(input) {
  close();
  const found = matching(valuesOf(input), input.value);
  const items = found.slice(0, MOST_SHOWN).map(({ value, note }, index) => {
    const item = element("li", "", element("span", "", value), element("small", "", note));
    Object.assign(item, { id: `suggestion-${index}`, role: "option" });
    item.dataset.value = value;
    return item;
  });
  const rest = found.length - items.length;
  const remark = found.length ? `${rest.toLocaleString("en")} more; type to narrow them down` : "Nothing has these words";
  if (rest || !found.length) items.push(Object.assign(element("li", "remark", remark), { role: "presentation" }));
  popup.replaceChildren(...items);
  input.after(popup);
  popup.hidden = false;
  popup.scrollTop = 0;
  input.ariaExpanded = "true";
  open = input;
}

function close() {
  popup.hidden = true;
  open?.removeAttribute("aria-activedescendant");
  if (open) open.ariaExpanded = "false";
  open = null;
}

function move(step) {
  const items = options();
  const at = items.findIndex((item) => item.ariaSelected === "true");
  const next = items.at(at < 0 ? Math.min(step, 0) : (at + step) % items.length);
  if (!next) return;
  items.forEach((item) => (item.ariaSelected = String(item === next)));
  open.setAttribute("aria-activedescendant", next.id);
  next.scrollIntoView({ block: "nearest" });
}

function pick(item) {
  const input = open;
  input.value = item.dataset.value;
  input.dispatchEvent(new Event("input", { bubbles: true }));
  close();
  input.dispatchEvent(new Event("picked"));
}

const suggests = (target) => target.matches("input[data-values]");
addEventListener("input", ({ target }) => suggests(target) && show(target));
addEventListener("click", ({ target }) => {
  if (suggests(target) && open !== target) show(target);
  else if (open && target.closest("[role=option]")) pick(target.closest("[role=option]"));
});
addEventListener("focusout", close);
popup.addEventListener("mousedown", (event) => event.preventDefault()); // the box keeps the focus
addEventListener("keydown", (event) => {
  if (!suggests(event.target)) return;
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) {
    event.preventDefault();
    if (!open) show(event.target);
    move(step);
  } else if (event.key === "Escape") {
    close();
  } else if (event.key === "Enter") {
    const picksFirst = "picksFirst" in event.target.dataset;
    const item = open && options().find((option) => option.ariaSelected === "true");
    const chosen = item ?? (picksFirst && open && options()[0]);
    if (chosen || picksFirst) event.preventDefault();
    if (chosen) pick(chosen);
    else close();
  }
});
