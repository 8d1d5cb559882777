// Runs Python in a Worker. The first message brings what the file has packed; each later one is a request.
"use strict";
const FOLDER = "/session";
let python, answer;

const unpacked = (blob) => new Response(blob.stream().pipeThrough(new DecompressionStream("gzip"))).blob();
const imported = async (blob) => import(URL.createObjectURL(new Blob([await unpacked(blob)], { type: "text/javascript" })));

async function start({ parts, language }) {
  // Pyodide fetches its parts by name. They are all here, and nothing else can be fetched.
  self.fetch = async (address) => {
    const name = String(address).split("/").pop();
    return new Response(await unpacked(parts[name]), { headers: { "Content-Type": "application/wasm" } });
  };
  // Browsers refuse a module Worker to a page opened from disk, and Pyodide one that has this.
  self.importScripts = undefined;
  const [{ loadPyodide }, runtime] = await Promise.all([imported(parts["pyodide.mjs"]), imported(parts["pyodide.asm.mjs"])]);
  postMessage({ percent: 25 });
  python = await loadPyodide({
    indexURL: "file:///",
    createPyodideModule: runtime.default,
    lockFileContents: await (await unpacked(parts["pyodide-lock.json"])).text(),
  });
  surviveFullMemory();
  postMessage({ percent: 55 });
  python.unpackArchive(await (await unpacked(parts["packages.zip"])).arrayBuffer(), "zip", { extractDir: "/packages" });
  python.FS.mkdir(FOLDER);
  python.pyimport("sys").path.append("/packages");
  python.pyimport("flask");
  postMessage({ percent: 80 });
  answer = python.pyimport("isis2marc.web.one_file.answering").Answerer(FOLDER, language);
}

// Files live outside Python's memory, and the browser's refusal to give them more would end Python for good.
function surviveFullMemory() {
  const files = python.FS.filesystems.MEMFS;
  const guarded = (grow) => (...given) => {
    try {
      return grow(...given);
    } catch (error) {
      throw error instanceof RangeError ? new python.FS.ErrnoError(python.ERRNO_CODES.ENOMEM) : error;
    }
  };
  files.resizeFileStorage = guarded(files.resizeFileStorage);
  files.ops_table.file.stream.write = guarded(files.ops_table.file.stream.write);
}

function reply({ path, type, body }) {
  python.FS.writeFile(`${FOLDER}/request`, new Uint8Array(body), { canOwn: true });
  const answered = answer(path, type);
  const [status, finalPath, mediaType] = answered.toJs();
  answered.destroy();
  const content = new Blob([python.FS.readFile(`${FOLDER}/reply`)], { type: mediaType });
  for (const name of ["request", "reply"]) python.FS.unlink(`${FOLDER}/${name}`);
  return { status, path: finalPath, body: content };
}

// Pyodide only logs that a browser cannot compile it, and would leave the page waiting for ever.
const instantiate = WebAssembly.instantiateStreaming;
WebAssembly.instantiateStreaming = (...given) => instantiate(...given).catch((error) => {
  postMessage({ failure: String(error) });
  throw error;
});
onunhandledrejection = (event) => {
  event.preventDefault();
  postMessage({ failure: String(event.reason) });
};

onmessage = async ({ data }) => {
  try {
    postMessage({ reply: data.parts ? await start(data) : reply(data) });
  } catch (error) {
    postMessage({ failure: String(error) });
  }
};
