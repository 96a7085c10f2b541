// Under Node.js, in a folder that has Pyodide and the archives: runs precompile.py, which gives bytecode.zip.

import { readFileSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';

const { loadPyodide } = await import(pathToFileURL('pyodide.mjs'));
const pyodide = await loadPyodide();
for (const name of ['boot.py', 'core.zip', 'prover.zip']) pyodide.FS.writeFile(name, readFileSync(name));
pyodide.FS.writeFile('precompile.py', readFileSync(new URL('precompile.py', import.meta.url)));
try {
  pyodide.runPython('import precompile; precompile.main()');
  writeFileSync('bytecode.zip', pyodide.FS.readFile('bytecode.zip'));
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
