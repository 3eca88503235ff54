// The dialog that describes a station.

import { ask, send } from "./site.js";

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
