// Connects the page to the API.
import { startChooser } from "./chooser.js";
import { byId } from "./dom.js";
import { clearFaults, matchCase, readRequest, showChosen, showFaults, showWhole } from "./fields.js";
import { showMatches, showMessage, showRecord } from "./result.js";

const PAGE_SIZE = 8;
const latest = {};
let search = { query: "", pageNum: 1 };
let shownRequest = null;

/** Gives nothing if the call failed, or if a later one of its kind has been made since. */
async function call(kind, path, options) {
  const ticket = (latest[kind] = Symbol());
  try {
    // Resolved without the address's user name and password, which fetch refuses.
    const response = await fetch(new URL(path, location.origin + location.pathname), options);
    const isJson = response.headers.get("content-type") === "application/json";
    const body = await (isJson ? response.json() : response.text());
    if (!isJson && !response.ok) throw new Error(response.statusText);
    return ticket === latest[kind] ? body : undefined;
  } catch {
    showMessage("The service did not answer. Try again.", "problem");
  }
}

async function submit(request, create) {
  const reply = await call("result", `api/records?create=${create}&explain=true`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ record: request }),
  });
  if (!reply) return;
  clearFaults();
  byId("matches").hidden = true;
  if (reply.responseCode === 200) {
    shownRequest = request;
    showRecord(reply, request);
  } else if (reply.responseCode === 400 && reply.Errors) {
    showMessage("The request was refused; the form says why.", "problem");
    showFaults(reply.Errors);
  } else {
    showMessage(reply.message, "problem");
  }
}

/** A result must never stand beside attributes that are not its own. */
function withdrawResult() {
  latest.result = null;
  shownRequest = null;
  if (!byId("answer").hidden) showMessage("The request has changed. Submit it for its result.");
}

async function lookUp(code) {
  const reply = await call("result", `api/records/${encodeURIComponent(code)}?explain=true`);
  if (reply?.responseCode === 200) showRecord(reply, null);
  else if (reply) showMessage(reply.message, "problem");
}

async function showPage(query, pageNum) {
  search = { query, pageNum };
  const reply = await call("search", `api/search?${new URLSearchParams({ ...search, pageSize: PAGE_SIZE })}`);
  if (reply?.responseCode === 200) showMatches(reply, lookUp);
  else if (reply) showMessage(reply.message, "problem");
}

startChooser(async (product) => {
  withdrawResult();
  clearFaults();
  latest.fields = null;
  byId("fields").replaceChildren();
  byId("find").disabled = true;
  const html = product && (await call("fields", `form/${product}`));
  if (typeof html === "string") {
    byId("fields").innerHTML = html; // escaped by the server
    byId("find").disabled = false;
  }
});

byId("fields").addEventListener("input", ({ target }) => {
  withdrawResult();
  showWhole(target);
  clearFaults(target.closest(target.type === "checkbox" ? "[data-required=true]" : "[data-kind]"));
});
byId("fields").addEventListener("change", ({ target }) => {
  matchCase(target);
  showChosen(target);
});
byId("request").addEventListener("submit", (event) => {
  event.preventDefault();
  submit(readRequest(), false);
});
byId("create").addEventListener("click", () => submit(shownRequest, true));
byId("lookup").addEventListener("submit", (event) => {
  event.preventDefault();
  const query = byId("query").value.trim();
  if (/^QZ[0-9A-Z]{8,12}$/i.test(query)) {
    byId("matches").hidden = true;
    lookUp(query.toUpperCase());
  } else {
    showPage(query, 1);
  }
});
byId("previous").addEventListener("click", () => showPage(search.query, search.pageNum - 1));
byId("next").addEventListener("click", () => showPage(search.query, search.pageNum + 1));
