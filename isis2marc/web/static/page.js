// The page's behaviour, the same in both its homes. Every text comes from the views, already translated.
"use strict";
const element = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];
const facts = () => element("page").dataset;
const state = () => element("state")?.dataset ?? {};

// A home carries requests to the views. This one is `isis2marc web`; the one file brings its own.
const home = window.oneFile ?? {
  root: new URL("..", document.currentScript.src),
  addressOf: (path) => new URL(path, home.root),
  send: (path, body, onSent) => new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    if (onSent) request.upload.onprogress = (sent) => onSent((100 * sent.loaded) / sent.total);
    request.onload = () => resolve({ status: request.status, path: pathOf(request.responseURL), body: request.response });
    // A server that still answers dropped the request, which it does when it cannot store it.
    request.onerror = () => fetch(home.addressOf("style.css")).then(() => facts().full, () => facts().gone)
      .then((text) => reject(new Error(text)));
    request.open(body ? "POST" : "GET", home.addressOf(path));
    request.setRequestHeader("X-Requested-With", "page");
    request.responseType = "blob";
    request.send(body);
  }),
};
const pathOf = (address) => new URL(address, home.root).href.slice(home.root.href.length);
let here = window.oneFile ? "" : pathOf(location.href);
let turn = 0; // counts the pages shown, so that work begun on one does not go on in the next
let queue = Promise.resolve();
let waiting = 0;

function complain(text) {
  element("error").textContent = text;
  element("error").hidden = !text;
  if (!text) return;
  // What was said of an earlier action would be read as the answer to this one.
  for (const notice of all(".notice")) notice.hidden = true;
  element("error").scrollIntoView({ block: "nearest" });
}

// The user's actions run one at a time and in order, so that the last choice is the one that stays.
function act(action) {
  document.body.setAttribute("aria-busy", ++waiting > 0);
  queue = queue.then(action).catch((error) => complain(error.message))
    .finally(() => document.body.setAttribute("aria-busy", --waiting > 0));
}

// The views refuse a request that names another state than theirs: one from a tab that was left behind.
function onThisState(path) {
  const { catalogue, revision } = state();
  return `${path}${path.includes("?") ? "&" : "?"}${new URLSearchParams({ catalogue, revision })}`;
}

// From a reply that is only a part of a page.
function takeState(part) {
  element("state").replaceWith(part.querySelector("#state"));
  markUnsaved(state().unsaved !== undefined);
  return keepInBrowser();
}

async function ask(path, body, onSent) {
  const reply = await home.send(path, body, onSent);
  if (reply.status >= 400) throw new Error((await reply.body.text()) || facts().gone);
  return reply;
}

async function show(reply, { anchor = "", stays = false, isNew = true } = {}) {
  const next = await partOf(reply);
  const [focused, open] = [document.activeElement?.id, all("details[id][open]").map((one) => one.id)];
  const scrolled = scrollY;
  turn += 1;
  document.title = next.title;
  document.documentElement.lang = next.documentElement.lang;
  element("page").replaceWith(next.getElementById("page"));
  const path = reply.path.replace(/[?&]lang=\w+$/, "");
  history[isNew && !stays && path !== here ? "pushState" : "replaceState"](path, "", home.addressOf(path));
  here = path;
  if (stays) for (const id of open) element(id)?.setAttribute("open", "");
  const target = (stays && element(focused)) || element(anchor) || document.querySelector("[data-focus]");
  const landing = target || document.querySelector("h1") || element("error");
  if (landing.tabIndex < 0) landing.tabIndex = -1;
  landing.focus({ preventScroll: true });
  scrollTo(0, stays ? scrolled : 0);
  if (!stays) target?.scrollIntoView({ block: anchor ? "start" : "nearest" });
  setUp(anchor);
  await keepInBrowser();
}

async function visit(address, options = {}) {
  const [path, anchor] = address.split("#");
  await show(await ask(path, options.body), { anchor, ...options });
}

// Choices are kept in the browser under each catalogue's name, as { date, text }. A browser may refuse all of this.

const KEPT = "isis2marc-choices-1:";
const MOST_KEPT = 20;
let lastKept = "";

function keptChoices() {
  try {
    return Object.keys(localStorage).filter((key) => key.startsWith(KEPT))
      .map((key) => ({ key: key.slice(KEPT.length), ...JSON.parse(localStorage[key]) }))
      .sort((one, other) => other.date - one.date);
  } catch {
    return [];
  }
}

// Those names, with blanks between them; or with none, all.
function forget(names) {
  for (const { key } of keptChoices()) if (!names || names.split(" ").includes(key)) localStorage.removeItem(KEPT + key);
  if (element("kept")) element("kept").hidden = !keptChoices().length;
}

async function keepInBrowser() {
  const { catalogue, revision, asksBrowser, joined } = state();
  if (element("kept")) element("kept").hidden = !keptChoices().length;
  if (!catalogue) return;
  if (lastKept !== revision) {
    lastKept = revision;
    const names = joined?.split(" ") ?? [catalogue];
    const others = keptChoices().filter(({ key }) => !names.includes(key));
    for (const { key } of others.slice(Math.max(0, MOST_KEPT - names.length))) forget(key);
    for (const name of names) {
      const text = await (await ask(onThisState(`kept?of=${name}`))).body.text();
      try {
        if (text) localStorage[KEPT + name] = JSON.stringify({ date: Date.now(), text });
        else localStorage.removeItem(KEPT + name);
      } catch {
        // The page still asks before unsaved choices are lost.
      }
    }
  }
  if (asksBrowser === undefined || element("waiting")) return;
  const body = new URLSearchParams(keptChoices().flatMap(Object.entries));
  const question = (await partOf(await ask(onThisState("kept"), body))).getElementById("question");
  if (!question) return;
  element("question")?.remove();
  document.querySelector(".alerts").after(question);
}

// Progress

function showProgress(percent, label) {
  element("working").hidden = percent === null;
  if (label) element("working-label").textContent = label;
  element("cancel").hidden = label === facts().reading;
  if (percent < 100) element("bar").value = percent ?? 0;
  else element("bar").removeAttribute("value");
}

// The conversion advances only while it is asked for. False if the user has gone elsewhere or cancelled.
async function converted(query) {
  for (const mine = turn; mine === turn; ) {
    const state = JSON.parse(await (await ask(`progress${query}`)).body.text());
    if (mine !== turn) break;
    if (state.done) return true;
    showProgress(state.percent, element("waiting")?.dataset.label ?? facts().converting);
  }
  return false;
}

async function download(link, path) {
  const query = new URL(path, home.root).search;
  try {
    if (link.dataset.converts !== undefined && !(await converted(query))) return;
    const saved = document.createElement("a");
    saved.href = URL.createObjectURL((await ask(onThisState(path))).body);
    saved.download = link.download;
    saved.click();
    setTimeout(() => URL.revokeObjectURL(saved.href), 60000);
    if (link.dataset.saves !== undefined) {
      await takeState(await partOf(await ask("state")));
      element("saved").hidden = link.dataset.saves === "apart";
    }
    if (link.dataset.counted !== undefined) {
      const counts = await (await ask(`counts${query}`)).body.text();
      if (link.isConnected) element("counts").innerHTML = counts;
    }
  } finally {
    showProgress(null);
  }
}

function markUnsaved(isUnsaved) {
  element("page").toggleAttribute("data-unsaved", isUnsaved);
  element("saved").hidden = true;
}
const isUnsaved = () => state().anyUnsaved !== undefined;
const partOf = async (reply) => new DOMParser().parseFromString(await reply.body.text(), "text/html");

// Files. Each comes as [its path, the file].

async function upload(zone, dropped) {
  const limits = zone.dataset;
  const endsIn = (suffixes, path) => suffixes.split(" ").some((suffix) => path.toLowerCase().endsWith(suffix));
  const total = dropped.reduce((sum, [, file]) => sum + file.size, 0);
  const takesAll = dropped.length === 1 || (dropped.length <= limits.few && total <= limits.size);
  const isOfUse = (path) => takesAll || endsIn(`${limits.suffixes} ${limits.named}`, path);
  const wanted = dropped.filter(([path]) => isOfUse(path));
  // Of what can only be named the name is enough: a .rar, or the zips of a folder that is too large with them.
  const sizeWithout = (named) => wanted.reduce((sum, [path, file]) => sum + (endsIn(named, path) ? 0 : file.size), 0);
  const named = wanted.length > 1 && sizeWithout(limits.named) > limits.size ? `${limits.named} .zip` : limits.named;
  if (sizeWithout(named) > limits.size || wanted.length > limits.count) throw new Error(limits.tooMuch);
  const form = new FormData();
  for (const [path, file] of wanted) {
    form.append("files", endsIn(named, path) ? new Blob() : file, path);
    form.append("dates", file.lastModified);
  }
  const replaces = limits.replaces !== undefined && dropped.some(([path]) => !endsIn(limits.companions, path));
  if (!mayLeave() || (replaces && isUnsaved() && !confirm(facts().losing))) return;
  complain("");
  showProgress(100, facts().reading);
  try {
    await visit(await (await ask(onThisState(limits.to), form, (percent) => showProgress(percent, facts().reading))).body.text());
  } finally {
    if (zone.isConnected) showProgress(null);
  }
}

async function filesIn(entry) {
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((done, fail) => entry.file(done, fail))]];
  const reader = entry.createReader();
  const files = [];
  for (;;) {
    const entries = await new Promise((done, fail) => reader.readEntries(done, fail));
    if (!entries.length) return files;
    for (const inner of entries) files.push(...(await filesIn(inner)));
  }
}

async function filesBelow(handle, path) {
  if (handle.kind === "file") return [[path, await handle.getFile()]];
  const files = [];
  for await (const inner of handle.values()) files.push(...(await filesBelow(inner, `${path}/${inner.name}`)));
  return files;
}

function filesOf(item) {
  const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
  if (!entry?.isDirectory) return [[file.name, file]];
  // To a page opened from disk, Chromium gives the content of a folder only through a handle.
  const handle = window.oneFile && item.getAsFileSystemHandle?.();
  return handle ? handle.then((folder) => filesBelow(folder, folder.name)) : filesIn(entry);
}

const zoneOf = (node) => node.closest?.("[data-to]") ?? document.querySelector("[data-to]");

document.ondragover = (event) => {
  event.preventDefault();
  zoneOf(event.target)?.classList.add("over");
};
document.ondragleave = () => all(".over").forEach((zone) => zone.classList.remove("over"));
document.ondrop = (event) => {
  event.preventDefault();
  document.ondragleave();
  finishTyping();
  const zone = zoneOf(event.target);
  const dropped = [...event.dataTransfer.items].filter((item) => item.kind === "file").map(filesOf);
  const unreadable = () => Promise.reject(new Error(facts().unreadable));
  if (zone && dropped.length) act(() => Promise.all(dropped).then((lists) => upload(zone, lists.flat()), unreadable));
};

// The sample record follows the field in hand, and shows what a choice changed.

async function follow(choice, hasChanged) {
  const lines = () => all("#record :is(dd, tr, .kept)");
  const isSameRecord = element("record").dataset.mfn === choice.dataset.mfn;
  if (isSameRecord && !hasChanged) return;
  const before = new Set(lines().map((line) => line.textContent));
  const body = new URLSearchParams({ mfn: choice.dataset.mfn, ...(hasChanged && { [choice.name]: choice.value }) });
  const open = all("#record details[open]").map((one) => one.id);
  const reply = await ask(onThisState("settle"), body).catch((error) => {
    choice.value = choice.dataset.applied ?? [...choice.options].find((one) => one.defaultSelected)?.value ?? "";
    throw error;
  });
  if (hasChanged) choice.dataset.applied = body.get(choice.name);
  const part = await partOf(reply);
  await takeState(part);
  if (!choice.isConnected) return;
  element("record").replaceChildren(...part.body.childNodes);
  if (element("show-again")) return visit(`settle?mfn=${choice.dataset.mfn}`, { stays: true });
  element("record").dataset.mfn = choice.dataset.mfn;
  for (const id of open) element(id)?.setAttribute("open", "");
  for (const line of lines()) line.classList.toggle("new", isSameRecord && !before.has(line.textContent));
  if (hasChanged) choice.closest("li").classList.toggle("chosen", choice.value !== "");
  complain("");
}

// Links and forms go through the home, and never load another document.

// What was typed in one of these forms counts only once its button is pressed.
const hasUnapplied = (except) => all("form[data-typed]").some((form) => form !== except);
const mayLeave = (except) => !hasUnapplied(except) || confirm(facts().unapplied);
document.oninput = ({ target }) => target.closest("form[data-explicit]")?.setAttribute("data-typed", "");

// A box that is kept when it is left must be left before the page is.
const finishTyping = () => document.activeElement?.matches("[data-keeps]") && document.activeElement.blur();

// The state is named only when the request leaves, as one before it in the queue may change it.
function valuesOf(form) {
  const values = new URLSearchParams(new FormData(form));
  for (const name of ["catalogue", "revision"]) values.delete(name);
  return values;
}

function submit(form, button) {
  if (!mayLeave(form)) return;
  if (form.id === "working") turn += 1;
  if (form.dataset.confirm && !confirm(form.dataset.confirm)) return;
  if (form.dataset.replaces !== undefined && isUnsaved() && !confirm(facts().losing)) return;
  const values = valuesOf(form);
  if (button?.name) values.append(button.name, button.value);
  if (form.dataset.sendsKept !== undefined) for (const entry of keptChoices().flatMap(Object.entries)) values.append(...entry);
  const [path, anchor] = pathOf(form.getAttribute("action")).split("#");
  const stays = form.dataset.stays !== undefined && button?.dataset.leaves === undefined;
  act(async () => {
    if (!form.isConnected && form.id !== "working") return; // pressed twice, and the first has been answered
    if (form.getAttribute("method") !== "post") return visit(`${path}?${values}`, { stays, anchor });
    const reply = await ask(form.elements.revision ? onThisState(path) : path, values);
    // The sample's form is answered as a drop is, with where to go.
    const isAddress = reply.body.type.startsWith("text/plain");
    await (isAddress ? visit(await reply.body.text()) : show(reply, { stays, anchor }));
  });
}

document.onsubmit = (event) => {
  event.preventDefault();
  submit(event.target, event.submitter);
};

document.onclick = (event) => {
  // By the second click of two, another button may have come under the pointer.
  if (event.detail > 1 && event.target.closest("button, a[download]")) return event.preventDefault();
  const forgets = event.target.closest("[data-forgets]");
  if (forgets) forget(forgets.dataset.forgets);
  const opener = event.target.closest("[data-opens]");
  if (opener) return element(opener.dataset.opens).click();
  const link = event.target.closest("#page a[href]");
  if (!link) return;
  event.preventDefault();
  const address = link.getAttribute("href");
  if (address.startsWith("#")) return element(address.slice(1)).focus();
  if (link.download) return void queue.then(() => download(link, pathOf(address))).catch((error) => complain(error.message));
  if (mayLeave()) act(() => visit(pathOf(address), { stays: link.dataset.stays !== undefined }));
};

document.onchange = ({ target }) => {
  if (target.type === "file") {
    const files = [...target.files].map((file) => [file.webkitRelativePath || file.name, file]);
    if (files.length) act(() => upload(zoneOf(target), files));
    target.value = "";
  } else if (target.dataset.mfn) act(() => follow(target, true));
  else if (target.dataset.applies !== undefined) {
    const [path, body] = [pathOf(target.form.getAttribute("action")), valuesOf(target.form)];
    act(async () => show(await ask(onThisState(path), body), { stays: true }));
  } else if (target.dataset.keeps !== undefined) {
    // Kept at once, so that leaving by the steps above loses nothing that was typed.
    const [path, body] = [pathOf(target.form.getAttribute("action")), valuesOf(target.form)];
    body.append("keep", "1");
    act(async () => markRefused(await partOf(await ask(onThisState(path), body))));
  }
};

async function markRefused(part) {
  const refused = [...part.querySelectorAll("[data-refused]")];
  for (const box of all("[data-keeps]")) {
    // No message yet, as it would move the page under a pointer that is on its way to a button.
    box.title = refused.find((one) => one.dataset.refused === box.name)?.textContent ?? "";
    box.setAttribute("aria-invalid", box.title !== "");
  }
  await takeState(part);
}

document.addEventListener("focusin", ({ target }) => {
  if (target.matches("select[data-mfn]")) act(() => target.isConnected && follow(target, false));
});
window.onpopstate = ({ state: path }) => {
  finishTyping();
  if (mayLeave()) act(() => visit(path ?? "", { isNew: false }));
  else history.pushState(here, "", home.addressOf(here));
};
window.onbeforeunload = (event) => {
  finishTyping();
  if (!isUnsaved() && !hasUnapplied()) return undefined;
  event.preventDefault();
  return true;
};

function setUp(anchor) {
  if (!element("waiting")) return;
  const goOn = (isDone) => isDone && act(() => element("waiting") && visit(here, { anchor }));
  converted(element("waiting").dataset.query).then(goOn, (error) => complain(error.message));
}

if (window.oneFile) home.start().then(() => act(() => visit("")));
else {
  history.replaceState(here, "");
  document.querySelector("[data-focus]")?.focus();
  setUp();
  act(keepInBrowser);
}
