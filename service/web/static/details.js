// The dialogs that describe a station and give it a reference.

import { ask, notice, request, send } from "./site.js";

const dialog = document.getElementById("details");
const form = dialog.querySelector("form");

function changes() {
  const changed = [...form.querySelectorAll("input")].filter(
    (input) => input.value !== "" && input.value !== input.defaultValue,
  );
  const valueOf = (input) => (input.type === "number" ? input.valueAsNumber : input.value);
  return Object.fromEntries(changed.map((input) => [input.name, valueOf(input)]));
}

document.getElementById("edit-details").addEventListener("click", async () => {
  form.reset();
  if (await ask(dialog, () => send("PATCH", form.dataset.url, changes()))) location.reload();
});

async function addReference(url, given) {
  const body = new FormData();
  for (const [name, value] of given) if (value !== "") body.set(name, value);
  const { added } = await (await request(url, { method: "POST", body })).json();
  document.getElementById("added").replaceChildren(...added.flatMap(told));
}

function told({ name, rows, first, last, notes, warnings }) {
  const extent = `Reference ${name}: ${rows.toLocaleString("en")} rows, ${first} to ${last}.`;
  const next = "The server now brings the results up to date: reload the page in a moment.";
  return [notice("good", [extent, ...notes, next].join(" ")), ...warnings.map((text) => notice("warning", text))];
}

document.getElementById("add-reference").addEventListener("click", () => {
  const choosing = document.getElementById("reference");
  const fields = choosing.querySelector("form");
  fields.reset();
  ask(choosing, (given) => addReference(fields.dataset.url, given));
});
