// The fields that the server laid out: reading a request from them, and showing its faults.
import { byId, element } from "./dom.js";

const NUMERALS = { integer: /^[+-]?\d+$/, number: /^[+-]?\d+(\.\d+)?$/ };
const control = (field) => field.querySelector(":scope > input, :scope > select");
const parts = (field) => [...field.querySelectorAll(":scope > .members")];
const isShown = (node) => !node.closest("[hidden]");

export function showChosenAlternative(select) {
  if (select.parentElement.dataset.kind !== "choice") return;
  parts(select.parentElement).forEach((part, index) => {
    part.hidden = String(index) !== select.value;
  });
}

/** "eur" is EUR, unless two values differ only in case. */
export function matchCase(input) {
  const typed = input.value.trim().toLowerCase();
  const matches = [...(input.list?.options ?? [])].filter((o) => o.value.toLowerCase() === typed);
  if (matches.length === 1) input.value = matches[0].value;
}

export function readRequest() {
  const root = byId("attributes");
  root.querySelectorAll("input").forEach(matchCase);
  return { Header: JSON.parse(root.dataset.header), ...readMembers(root) };
}

function readMembers(container) {
  const entries = [...container.children].map((field) => [field.dataset.key, readField(field)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

function readField(field) {
  const { kind, required } = field.dataset;
  if (kind === "group") {
    return required === "true" || isFilledIn(field) ? readMembers(parts(field)[0]) : undefined;
  }
  const text = control(field).value.trim();
  if (text === "") return undefined;
  if (kind === "choice") return readMembers(parts(field)[text]);
  if (kind === "json") return JSON.parse(text);
  if (kind === "array") return text.split(",").map((item) => item.trim());
  // Anything else goes as it was typed, for the server to judge.
  return NUMERALS[kind]?.test(text) ? Number(text) : text;
}

function isFilledIn(group) {
  return [...group.querySelectorAll(".field:not([data-fixed])")].filter(isShown).some((field) => {
    const input = control(field);
    return field.dataset.kind === "choice" ? input.selectedIndex > 0 : input.value.trim() !== "";
  });
}

export function clearFaults(within = byId("request")) {
  byId("faults").replaceChildren();
  for (const note of within.querySelectorAll(".fault")) {
    note.hidden = true;
    note.textContent = "";
  }
  within.querySelectorAll("[aria-invalid]").forEach((each) => each.removeAttribute("aria-invalid"));
}

export function showFaults(faults) {
  const fields = [...byId("fields").querySelectorAll("[data-path]")].filter(isShown);
  for (const { path, message } of faults) {
    // The innermost field that the path runs through.
    const field = fields.findLast((each) => `.${path}.`.startsWith(`${each.dataset.path}.`));
    if (!field || field.dataset.path === ".Attributes") {
      byId("faults").append(element("p", "notice problem", message));
      continue;
    }
    const note = field.querySelector(":scope > .fault");
    note.append(`${message.replace("This key", "This field")} `);
    note.hidden = false;
    control(field)?.setAttribute("aria-invalid", "true");
  }
  byId("fields").querySelector("[aria-invalid]")?.focus();
}
