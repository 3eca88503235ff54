// Choosing files, previewing how each will be read, and storing them.

import { API, Refusal, load, notice, request } from "./site.js";

const optionsForm = document.getElementById("options");
const chooser = document.getElementById("chooser");
const drop = document.querySelector(".drop");
const storeButton = document.getElementById("store");
const limit = Number(chooser.dataset.limit);

/** The files that are not stored yet: each has its `file`, `card`, `columns` and `state`. */
let waiting = [];
// One request at a time, so that a hundred dropped files do not take all of the server.
let queue = Promise.resolve();
let isStoring = false;

function fields(entry) {
  const body = new FormData();
  for (const [name, text] of new FormData(optionsForm)) {
    const values = name === "column" ? text.split(";") : [text];
    for (const value of values) if (value.trim()) body.append(name, value.trim());
  }
  for (const [name, role] of entry.columns) body.append("column", `${name}=${role}`);
  body.set("file", entry.file);
  return body;
}

function setState(entry, state) {
  entry.state = state;
  entry.card.querySelector("[data-reset]").hidden = state === "stored" || !entry.columns.size;
  entry.card.querySelector("[data-leave]").hidden = state === "stored";
  showTotals();
}

function showTotals() {
  const ready = waiting.filter((entry) => entry.state === "ready").length;
  const busy = isStoring || waiting.some((entry) => entry.state === "reading");
  storeButton.disabled = !ready || busy;
  storeButton.textContent = ready ? `Store ${ready} file${ready === 1 ? "" : "s"}` : "Store";
  document.getElementById("store-bar").hidden = !waiting.length;
}

function refuse(entry, error) {
  if (!(error instanceof Refusal)) throw error;
  entry.body.replaceChildren(notice("bad", error.message));
  setState(entry, "refused");
}

function preview(entry) {
  const turn = (entry.turn = Symbol());
  const isWanted = () => entry.turn === turn && waiting.includes(entry);
  setState(entry, "reading");
  queue = queue.then(async () => {
    if (!isWanted()) return;
    try {
      if (entry.file.size > limit) throw new Refusal(chooser.dataset.tooLarge);
      const html = await load(entry.body, chooser.dataset.preview, { method: "POST", body: fields(entry) });
      if (isWanted()) showPreview(entry, html);
    } catch (error) {
      if (isWanted()) refuse(entry, error);
    }
  });
}

function showPreview(entry, html) {
  const controls = () => [...entry.body.querySelectorAll("select, input")];
  const focused = controls().indexOf(document.activeElement);
  entry.body.innerHTML = html;
  for (const row of entry.body.querySelectorAll("[data-column]")) {
    const kind = row.querySelector("select");
    const height = row.querySelector("input");
    row.addEventListener("change", () => {
      entry.columns.set(row.dataset.column, kind.value + (height.value && `@${height.value}`));
      preview(entry);
    });
  }
  controls()[focused]?.focus();
  setState(entry, entry.body.querySelector("[data-refused]") ? "refused" : "ready");
}

function add(files) {
  for (const file of files) {
    const card = document.getElementById("file-card").content.firstElementChild.cloneNode(true);
    const entry = { file, card, body: card.querySelector(".stack"), columns: new Map() };
    card.querySelector("h2").textContent = file.name;
    card.querySelector("[data-reset]").addEventListener("click", () => {
      entry.columns.clear();
      preview(entry);
    });
    card.querySelector("[data-leave]").addEventListener("click", () => {
      waiting = waiting.filter((other) => other !== entry);
      card.remove();
      showTotals();
    });
    document.getElementById("previews").append(card);
    waiting.push(entry);
    preview(entry);
  }
}

function outcome({ station, status, rows, first, last, conflicts }) {
  const link = document.createElement("a");
  link.href = `${chooser.dataset.stations}${encodeURIComponent(station)}`;
  link.textContent = station;
  if (status === "unchanged") return notice("note", "Station ", link, " already has this file. Nothing changed.");
  const text = `: ${rows.toLocaleString("en")} rows, ${first} to ${last}.`;
  const clash = conflicts ? ` ${conflicts.toLocaleString("en")} values differ from earlier files; these now show.` : "";
  return notice(conflicts ? "warning" : "good", "Stored for station ", link, text, clash);
}

async function store(entry) {
  entry.body.setAttribute("aria-busy", "true");
  try {
    const { ingested } = await (await request(`${API}/files`, { method: "POST", body: fields(entry) })).json();
    entry.body.replaceChildren(...ingested.map(outcome));
    waiting = waiting.filter((other) => other !== entry);
    setState(entry, "stored");
  } catch (error) {
    refuse(entry, error);
  } finally {
    entry.body.removeAttribute("aria-busy");
  }
}

/** What is stored must be what was previewed, so nothing can be changed meanwhile. */
function holdStill(held) {
  isStoring = optionsForm.inert = held;
  for (const entry of document.querySelectorAll(".preview")) entry.inert = held;
  showTotals();
}

storeButton.addEventListener("click", async () => {
  holdStill(true);
  for (const entry of [...waiting]) {
    if (entry.state === "ready" && waiting.includes(entry)) await store(entry);
  }
  holdStill(false);
});

optionsForm.addEventListener("submit", (event) => event.preventDefault());
optionsForm.addEventListener("change", () => waiting.forEach(preview));

chooser.addEventListener("change", () => {
  add(chooser.files);
  chooser.value = "";
});

// The whole page takes a drop: one that missed the box would make the browser open the file.
for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    event.preventDefault();
    drop.classList.toggle("over", name === "dragover");
    if (name === "drop") add(event.dataTransfer.files);
  });
}
