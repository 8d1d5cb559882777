// Dropping, progress and the live preview. Every text comes from the page, already translated.
"use strict";
const element = (id) => document.getElementById(id);
const asScript = { "X-Requested-With": "page" };

function complain(text) {
  const box = element("error");
  box.textContent = text;
  box.hidden = !text;
  if (text) box.scrollIntoView({ block: "nearest" });
}

function showProgress(percent) {
  element("working").hidden = percent === null;
  element("bar").value = percent ?? 0;
}

async function ask(address, options) {
  const reply = await fetch(address, { ...options, headers: asScript }).catch(() => {
    throw new Error(document.body.dataset.gone);
  });
  if (!reply.ok) throw new Error(await reply.text());
  return reply;
}

async function converted(kind) {
  for (;;) {
    const state = await (await ask(`progress?kind=${kind}`)).json();
    if (state.done) return;
    showProgress(state.percent);
    await new Promise((resolve) => setTimeout(resolve, 300));
  }
}

// Each file comes as [its path, the file].
function upload(all) {
  const limits = element("zone").dataset;
  const isData = ([path]) => limits.suffixes.split(" ").some((suffix) => path.toLowerCase().endsWith(suffix));
  const files = all.length === 1 ? all : all.filter((one) => isData(one) || /^[^/]*\.zip$/i.test(one[0]));
  const size = files.reduce((sum, [, file]) => sum + file.size, 0);
  if (size > limits.size || files.length > limits.count) return complain(limits.tooMuch);
  const form = new FormData();
  for (const [path, file] of files) form.append("files", file, path);
  const request = new XMLHttpRequest();
  request.upload.onprogress = (sent) => showProgress((100 * sent.loaded) / sent.total);
  request.onloadend = () => {
    if (request.status === 200) return location.assign(request.responseText);
    showProgress(null);
    complain(request.responseText || document.body.dataset.gone);
  };
  complain("");
  request.open("POST", "upload");
  request.setRequestHeader("X-Requested-With", "page");
  request.send(form);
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

function setUpDrop(zone) {
  for (const button of zone.querySelectorAll("[data-opens]")) {
    const input = element(button.dataset.opens);
    button.onclick = () => input.click();
    input.onchange = () => {
      if (input.files.length) upload([...input.files].map((file) => [file.webkitRelativePath || file.name, file]));
      input.value = "";
    };
  }
  document.ondragover = (event) => {
    event.preventDefault();
    zone.classList.add("over");
  };
  document.ondragleave = () => zone.classList.remove("over");
  document.ondrop = (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    const dropped = [...event.dataTransfer.items].filter((item) => item.kind === "file").map((item) => {
      const entry = item.webkitGetAsEntry();
      return entry ? filesIn(entry) : [[item.getAsFile().name, item.getAsFile()]];
    });
    Promise.all(dropped).then((lists) => upload(lists.flat()), () => complain(zone.dataset.unreadable));
  };
}

function setUpChoices(form) {
  const rows = () => [...element("record").querySelectorAll(".pair > :last-child tr")];
  // One request at a time, so that the last choice is the one that stays.
  let queue = Promise.resolve();
  const refresh = async (mfn) => {
    const isSameRecord = !mfn || mfn === form.elements.mfn.value;
    form.elements.mfn.value = mfn || form.elements.mfn.value;
    const before = new Set(rows().map((row) => row.textContent));
    const reply = await ask("settle", { method: "POST", body: new URLSearchParams(new FormData(form)) });
    element("record").innerHTML = await reply.text();
    for (const row of rows()) row.classList.toggle("new", isSameRecord && !before.has(row.textContent));
    const panel = element("record").parentElement;
    const changed = panel.querySelector(".new");
    if (changed) panel.scrollTop += changed.getBoundingClientRect().top - panel.getBoundingClientRect().top - 200;
    complain("");
  };
  const follow = (event) => {
    queue = queue.then(() => refresh(event.target.dataset.mfn)).catch((error) => complain(error.message));
  };
  form.onchange = follow;
  for (const choice of form.querySelectorAll("select")) choice.onfocus = follow;
  form.onsubmit = (event) => {
    event.preventDefault();
    queue = queue.then(refresh).then(() => location.assign("download"), (error) => complain(error.message));
  };
}

if (element("zone")) setUpDrop(element("zone"));
if (element("choices")) setUpChoices(element("choices"));
if (element("waiting")) converted(".mrc").then(() => location.reload(), (error) => complain(error.message));
for (const link of document.querySelectorAll("a[data-kind]")) {
  link.onclick = (event) => {
    event.preventDefault();
    converted(link.dataset.kind)
      .then(() => location.assign(link.href), (error) => complain(error.message))
      .finally(() => showProgress(null));
  };
}
for (const form of document.querySelectorAll("form[data-confirm]")) form.onsubmit = () => confirm(form.dataset.confirm);
