// The worker: it starts Pyodide, installs rhosigma there, and hands it each request.

import { catalogueText } from './catalogue.js';
import { freeWithoutRecursion } from './freeing.js';
import { loadPyodide } from './python/pyodide.js';

const FOLDER = new URL('python/', import.meta.url).href;
const MOST_BYTES_KEPT = 400e6; // WebAssembly gives no memory back, so a worker that has grown past this is replaced
const plainFetch = fetch;

async function fetched(name) {
  const response = await plainFetch(FOLDER + name);
  if (!response.ok) throw new Error(`${response.url} gave ${response.status}`);
  return response;
}

// The large files are stored compressed. A server may have declared that, and then the browser has undone it.
async function inflated(name, type = '') {
  const blob = await (await fetched(`${name}.gz`)).blob();
  const [first, second] = new Uint8Array(await blob.slice(0, 2).arrayBuffer());
  const body = first === 0x1f && second === 0x8b ? blob.stream().pipeThrough(new DecompressionStream('gzip')) : blob;
  return new Response(body, { headers: { 'Content-Type': type } });
}

// Python is in the middle of an import, so this cannot wait for a promise.
function proverNow() {
  postMessage({ phase: 'Loading Z3…' });
  const request = new XMLHttpRequest();
  request.open('GET', `${FOLDER}prover.zip.gz`, false);
  request.responseType = 'arraybuffer';
  request.send();
  if (request.status !== 200) throw new Error(`${request.responseURL} gave ${request.status}`);
  postMessage({ phase: '' });
  return new Uint8Array(request.response);
}

async function start() {
  const [glue, wasm, stdlib, lock, core, boot, catalogue] = await Promise.all([
    inflated('pyodide.asm.js', 'text/javascript').then(async (response) => import(URL.createObjectURL(await response.blob()))),
    inflated('pyodide.asm.wasm', 'application/wasm'),
    inflated('python_stdlib.zip'),
    inflated('pyodide-lock.json').then((response) => response.json()),
    inflated('core.zip').then((response) => response.arrayBuffer()),
    fetched('boot.txt').then((response) => response.text()),
    catalogueText(),
  ]);
  const ready = { [`${FOLDER}pyodide.asm.wasm`]: wasm, [`${FOLDER}python_stdlib.zip`]: stdlib };
  self.fetch = async (url, ...more) => ready[url] ?? plainFetch(url, ...more);
  const pyodide = await loadPyodide({ indexURL: FOLDER, packageBaseUrl: FOLDER, lockFileContents: lock, createPyodideModule: glue.default });
  freeWithoutRecursion(pyodide);
  const answer = pyodide.runPython(`${boot}\nstart`)(new Uint8Array(core), proverNow, catalogue);
  onmessage = ({ data }) => {
    try {
      postMessage({ reply: JSON.parse(answer(data)), spent: pyodide._module.HEAP8.length > MOST_BYTES_KEPT });
    } catch (error) {
      const isDeep = /call stack size|too much recursion/i.test(error.message);
      const problem = isDeep ? "limit: depth: the browser's stack ran out" : `Python ended: ${error.message.trim().split('\n').pop()}`;
      postMessage({ reply: { problem }, spent: true });
    }
  };
  postMessage({ phase: '' });
}

start().catch((error) => postMessage({ failed: error.message }));
