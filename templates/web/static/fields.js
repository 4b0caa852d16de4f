// The fields that the server laid out: reading a request from them, and showing its faults.
import { byId, element } from "./dom.js";
import { valuesOf } from "./suggestions.js";

const NUMERALS = { integer: /^[+-]?\d+$/, number: /^[+-]?\d+(\.\d+)?$/ };
const control = (field) => field.querySelector(":scope > input, :scope > select");
const parts = (field) => [...field.querySelectorAll(":scope > .members")];
const isShown = (node) => !node.closest("[hidden]");

/** Shows the fields that a choice or a tick calls for. */
export function showChosen(input) {
  const field = input.closest("[data-kind]");
  parts(field).forEach((part, index) => {
    part.hidden = input.type === "checkbox" ? !input.checked : String(index) !== input.value;
  });
}

/** "eur" is EUR, unless two values differ only in case. */
export function matchCase(input) {
  const typed = input.value.trim().toLowerCase();
  const matches = valuesOf(input).filter((o) => o.value.toLowerCase() === typed);
  if (matches.length === 1) input.value = matches[0].value;
}

/** Repeats below its box a value that is too long for it. */
export function showWhole(input) {
  const note = input.parentElement.querySelector(":scope > .whole");
  if (note) note.textContent = input.scrollWidth > input.clientWidth ? input.value : "";
}

export function readRequest() {
  const root = byId("attributes");
  root.querySelectorAll("[data-values]").forEach(matchCase);
  return { Header: JSON.parse(root.dataset.header), ...readMembers(root) };
}

function readMembers(container) {
  const entries = [...container.children].map((field) => [field.dataset.key, readField(field)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

function readField(field) {
  const { kind, required } = field.dataset;
  if (kind === "group") return parts(field)[0].hidden ? undefined : readMembers(parts(field)[0]);
  const text = control(field).value.trim();
  // With an empty object, the server places its fault at this very choice.
  if (text === "") return required === "true" ? {} : undefined;
  if (kind === "choice") return readMembers(parts(field)[text]);
  if (kind === "array" && !text.startsWith("[")) return text.split(",").map((item) => item.trim());
  if (kind === "json" || kind === "array") return parsed(text);
  // Anything else goes as it was typed, for the server to judge.
  return NUMERALS[kind]?.test(text) ? Number(text) : text;
}

function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

export function clearFaults(within = byId("request")) {
  byId("faults").replaceChildren();
  for (const note of within.querySelectorAll(".fault")) {
    note.hidden = true;
    note.textContent = "";
  }
  within.querySelectorAll("[aria-invalid]").forEach((input) => input.removeAttribute("aria-invalid"));
}

const inFormTerms = (message) =>
  message.replace("This key", "This field").replace("{} must have at least 1 key", "At least one of these is needed");

export function showFaults(faults) {
  const fields = [...byId("fields").querySelectorAll("[data-path]")].filter(isShown);
  for (const { path, message } of faults) {
    // The innermost field that the path runs through.
    const field = fields.findLast((candidate) => `.${path}.`.startsWith(`${candidate.dataset.path}.`));
    if (!field || field.dataset.path === ".Attributes") {
      byId("faults").append(element("p", "notice problem", message));
      continue;
    }
    const note = field.querySelector(":scope > .fault");
    const isUnchosen = control(field)?.getAttribute("aria-required") === "true" && control(field).value === "";
    if (isUnchosen) note.textContent = "This field is required.";
    else note.append(`${inFormTerms(message)} `);
    note.hidden = false;
    control(field)?.setAttribute("aria-invalid", "true");
  }
  const first = byId("fields").querySelector(".fault:not([hidden])");
  first?.parentElement.querySelector("input, select")?.focus();
}
