// Lets Python free a long chain of objects, such as a deep term or a long list, on a browser's shallow stack.
//
// CPython frees a chain by recursion, and puts the rest off when its stack is nearly full. In WebAssembly it cannot
// see the stack that fills, so that overflows, which ends Python for good. Here the depth is counted instead.

const DEEPEST = 40;
const DEALLOC = 52; // the number of the slot tp_dealloc
const TYPE_OFFSET = 4; // of ob_type, in an object

export function freeWithoutRecursion(pyodide) {
  const wasm = pyodide._module;
  const later = [];
  let depth = 0;

  const slotOf = (type) => wasm._PyType_GetSlot(type, DEALLOC);
  const typeOf = (object) => wasm.HEAPU32[(object + TYPE_OFFSET) >>> 2];

  // Every class that is written in Python has the same function in that slot.
  for (const kind of ['type("Any", (), {})', 'tuple', 'list']) {
    const slot = slotOf(pyodide.runPython(`id(kind := ${kind})`));
    const free = wasm.wasmTable.get(slot);
    const counted = (object) => {
      // The function of a base class is called in the middle of its subclass's, and must not wait.
      if (depth >= DEEPEST && slotOf(typeOf(object)) === slot && wasm._PyObject_IS_GC(object)) {
        wasm._PyObject_GC_UnTrack(object);
        later.push([free, object]);
        return;
      }
      depth++;
      free(object);
      while (depth === 1 && later.length) {
        const [itsFree, waiting] = later.pop();
        itsFree(waiting);
      }
      depth--;
    };
    wasm.wasmTable.set(slot, wasm.wasmTable.get(wasm.addFunction(counted, 'vp')));
  }
}
