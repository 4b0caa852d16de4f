// Asset class, instrument type and product. The address keeps the choice, for a bookmark.
import { byId } from "./dom.js";
import { valuesOf } from "./suggestions.js";

const selects = ["asset-class", "instrument-type", "product"].map(byId);
const products = JSON.parse(byId("request").dataset.products);

function fill(level, wanted) {
  const within = products.filter((p) => selects.slice(0, level).every((s, at) => s.value === p[at]));
  const options = [...new Set(within.map((product) => product[level]))].map((value) => {
    const hasRules = within.some((product) => product[level] === value && product[3]);
    return new Option(value.replaceAll("_", " ") + (hasRules ? "" : " (no rules)"), value);
  });
  const select = selects[level];
  select.replaceChildren(new Option("Choose…", ""), ...options);
  select.disabled = options.length === 0;
  select.value = options.some((option) => option.value === wanted) ? wanted : "";
  if (options.length === 1 && level > 0) select.value = options[0].value;
}

/** Calls back with the product's name, or with null while there is none. */
export function startChooser(onChoice) {
  const refill = (from, wanted = []) => {
    for (let level = from; level < selects.length; level++) fill(level, wanted[level]);
    const name = selects.at(-1).value ? selects.map((select) => select.value).join(".") : null;
    history.replaceState(null, "", name ? `#${name}` : location.pathname);
    onChoice(name);
  };
  selects.forEach((select, level) => select.addEventListener("change", () => refill(level + 1)));
  const fromAddress = () => refill(0, location.hash.slice(1).split("."));
  byId("finder").addEventListener("picked", ({ target }) => {
    refill(0, products[valuesOf(target).findIndex(({ value }) => value === target.value)]);
    target.value = "";
    selects.at(-1).focus();
  });
  addEventListener("hashchange", fromAddress);
  fromAddress();
}
