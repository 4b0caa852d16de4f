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

function setField(id, value, doubt) {
  byId(id).textContent = value ?? "Not derived";
  byId(id).classList.toggle("none", value === undefined);
  Object.assign(byId(`${id}-inferred`), { hidden: !doubt || value === undefined, title: doubt ?? "" });
}

function setRows(id, rows) {
  byId(id).hidden = rows.length === 0;
  byId(id).tBodies[0].replaceChildren(
    ...rows.map(([letter, ...cells]) =>
      element("tr", "", element("th", "code", letter), ...cells.map((cell) => element("td", "", cell))),
    ),
  );
}

/** A line for each reason, with the paths that share it. */
function byReason(reasons) {
  const entries = Object.entries(reasons);
  return [...new Set(Object.values(reasons))].map((reason) => {
    const paths = entries.filter(([, why]) => why === reason).map(([path]) => path.replace(/^\w+\./, ""));
    return element("span", "", element("b", "", paths.join(", ")), `: ${reason}.`);
  });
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
  const inferred = reply.inferred ?? {};
  const newer = reply.cfiEditions?.find((edition) => edition?.Version === "2021");
  setField("short-name", Derived?.ShortName, inferred["Derived.ShortName"]);
  setField("cfi", Derived?.ClassificationType, inferred["Derived.ClassificationType"]);
  setField("cfi-2021", newer?.Value, inferred["Derived.CFI"]);
  setList("inferred", byReason(inferred));
  setRows("letters", reply.cfi.map(({ letter, name, meaning }) => [letter, name, meaning ?? ""]));
  const changed = [newer?.Attributes].flat().filter((attribute, index) => attribute && attribute.Code !== reply.cfi[index + 2]?.letter);
  setRows("letters-2021", changed.map(({ Code, Name, Value }) => [Code, Name, Value]));
  const changes = reply.normalisation;
  setList("normalisation", changes && (changes.length ? changes : ["Nothing."]));
  setList("recorded", request ? [] : leaves(reply.record.Attributes).map((pair) => pair.join(": ")));
  setList("not-derived", byReason({ ...reply.notDerived, ...(reply.cfiUnknown && { "Derived.CFI": reply.cfiUnknown }) }));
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
