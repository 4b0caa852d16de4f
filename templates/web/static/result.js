// Shows what the API answered.
import { byId, element } from "./dom.js";

const NOT_LIVE = ["deleted", "deprecated"];

export function showMessage(text, tone = "") {
  byId("answer").hidden = true;
  byId("result-title").textContent = "Result";
  setMessage(text, tone);
}

function setMessage(text, tone) {
  Object.assign(byId("message"), { textContent: text, className: `notice ${tone}`, hidden: !text });
}

const noteOf = ({ message }) => (message === "Success" ? "" : message);

function setList(id, items) {
  byId(id).hidden = !items?.length;
  byId(id).querySelector("ul").replaceChildren(...(items ?? []).map((t) => element("li", "", t)));
}

function setJson(id, value) {
  byId(id).hidden = !value;
  byId(id).querySelector("pre").textContent = JSON.stringify(value, null, 2);
}

function statusBadge({ Status }, isLocal) {
  const text = [Status, isLocal && "local code"].filter(Boolean).join(", ");
  return [text, isLocal || NOT_LIVE.includes(Status?.trim().toLowerCase()) ? "badge caution" : "badge"];
}

export function showRecord(reply, request) {
  const { Identifier, Header, Derived } = reply.record;
  const product = [Header.AssetClass, Header.InstrumentType, Header.UseCase].join(" · ");
  byId("result-title").textContent = request ? "Result" : `Looked up, not from the form: ${product}`;
  const [status, tone] = statusBadge(Identifier, reply.local);
  setMessage(noteOf(reply), Identifier.UPI ? "caution" : "");
  byId("upi").textContent = Identifier.UPI || "None";
  byId("upi").classList.toggle("none", !Identifier.UPI);
  Object.assign(byId("status"), { textContent: status, className: tone, hidden: !status });
  byId("short-name").textContent = Derived?.ShortName ?? "Not derived";
  byId("cfi").textContent = Derived?.ClassificationType ?? "Not derived";
  byId("letters").hidden = reply.cfi.length === 0;
  byId("letters").tBodies[0].replaceChildren(
    ...reply.cfi.map(({ letter, name, meaning }) =>
      element("tr", "", element("th", "code", letter), element("td", "", name), element("td", "", meaning ?? "")),
    ),
  );
  const changes = reply.normalisation;
  setList("normalisation", changes && (changes.length ? changes : ["Nothing."]));
  setList("recorded", request ? [] : leaves(reply.record.Attributes).map((pair) => pair.join(": ")));
  setList("not-derived", Object.entries(reply.notDerived ?? {}).map(([path, why]) => `${path}: ${why}.`));
  setJson("request-json", request);
  setJson("record-json", reply.record);
  const mayCreate = document.body.dataset.sandbox === "true" && !Identifier.UPI && !reply.notDerived;
  byId("create").hidden = !mayCreate;
  byId("answer").hidden = false;
  byId("result-title").focus();
}

function leaves(object) {
  return Object.entries(object).flatMap(([key, value]) =>
    value && typeof value === "object" ? leaves(value) : [[key, value]],
  );
}

export function showMatches({ totalResults, pageNum, pageSize, records, localCodes, message }, onPick) {
  const first = (pageNum - 1) * pageSize;
  const range = totalResults > pageSize ? `${first + 1} to ${first + records.length} of ` : "";
  const noun = totalResults === 1 ? "record" : "records";
  byId("matches-title").textContent = noteOf({ message }) || `${range}${totalResults.toLocaleString("en")} ${noun}`;
  byId("match-list").replaceChildren(
    ...records.map(({ Identifier, Header, Derived, Attributes }) => {
      const [status, tone] = statusBadge(Identifier, localCodes.includes(Identifier.UPI));
      const button = element(
        "button",
        "match",
        element("span", "code", Identifier.UPI),
        element("span", "", Derived?.ShortName ?? ""),
        element("span", tone, status),
        element("small", "", [Header.UseCase, ...leaves(Attributes).map(([, value]) => value)].join(" · ")),
      );
      button.addEventListener("click", () => onPick(Identifier.UPI));
      return element("li", "", button);
    }),
  );
  byId("previous").hidden = pageNum === 1;
  byId("next").hidden = first + records.length >= totalResults;
  byId("matches").hidden = false;
  byId("matches-title").focus();
}

for (const button of document.querySelectorAll(".copy")) {
  const label = button.textContent;
  button.addEventListener("click", async () => {
    const text = button.nextElementSibling;
    try {
      await navigator.clipboard.writeText(text.textContent);
      button.textContent = "Copied";
    } catch {
      // The clipboard is closed to a page without TLS.
      getSelection().selectAllChildren(text);
      button.textContent = "Selected: press Ctrl+C";
    }
    setTimeout(() => (button.textContent = label), 2000);
  });
}
