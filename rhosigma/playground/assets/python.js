// The page's end of the worker that runs Python. It starts as soon as this is imported.
//
// Requests are answered in turn. Each is in a lane, which stands for the place that shows its reply, and a later
// request in a lane outdates the earlier. The only way to end a run is to end its worker, and start another.

const PATIENCE_MS = 3000; // with a run that is outdated

class Python extends EventTarget {
  #queue = [];
  #running = null;
  #worker = null;
  #phase = '';
  #impatience = 0;

  constructor() {
    super();
    this.#start();
  }

  // Gives the reply, or null once it is outdated. A request that is `quiet` waits for the others, and Stop leaves it.
  ask(lane, request, { quiet = false } = {}) {
    this.forget(lane);
    return new Promise((settle) => {
      this.#queue.push({ lane, request, quiet, settle });
      if (!this.#worker) this.#start();
      this.#next();
    });
  }

  forget(lane) {
    this.#drop((job) => job.lane === lane, null);
    if (this.#running?.lane === lane) {
      this.#running.settle(null);
      this.#running.lane = null;
      this.#impatience = setTimeout(() => this.#restart(null), PATIENCE_MS);
    }
    this.#tell();
  }

  stop() {
    const stopped = { problem: 'Stopped.', stopped: true };
    this.#drop((job) => !job.quiet, stopped);
    if (this.#running) this.#restart(stopped);
    this.#tell();
  }

  get isBusy() {
    return Boolean(this.#running) || this.#queue.some((job) => !job.quiet);
  }

  // In words.
  get status() {
    return this.#phase || (this.#running && !this.#running.quiet ? 'Working…' : '');
  }

  #start() {
    // A worker that is made of a blob is under the page's own policy, which keeps it from reaching other hosts.
    const source = `import ${JSON.stringify(new URL('worker.js', import.meta.url))};`;
    const url = URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
    this.#worker = new Worker(url, { type: 'module' });
    this.#worker.onmessage = ({ data }) => this.#hear(data);
    this.#worker.onerror = (event) => this.#hear({ failed: event.message ?? 'a file of the site is missing' });
    this.#phase = 'Starting Python…';
  }

  #hear({ phase, failed, reply, spent }) {
    if (failed) {
      this.#end({ problem: `Python could not start: ${failed}` });
      this.#drop(() => true, { problem: `Python could not start: ${failed}` });
    } else if (spent) this.#restart(reply);
    else if (reply) this.#finish(reply);
    else this.#phase = phase;
    setTimeout(() => this.#next()); // whoever waited for this reply may have a request that goes first
  }

  #next() {
    if (this.#worker && !this.#phase && !this.#running && this.#queue.length) {
      [this.#running] = this.#queue.splice(Math.max(this.#queue.findIndex((job) => !job.quiet), 0), 1);
      this.#worker.postMessage(JSON.stringify(this.#running.request));
    }
    this.#tell();
  }

  #finish(reply) {
    clearTimeout(this.#impatience);
    this.#running?.settle(reply);
    this.#running = null;
    this.#phase = '';
  }

  #end(reply) {
    this.#worker.onmessage = this.#worker.onerror = null;
    this.#worker.terminate();
    this.#worker = null;
    this.#finish(reply);
  }

  #restart(reply) {
    this.#end(reply);
    this.#start();
    this.#tell();
  }

  #drop(isDropped, reply) {
    for (const job of this.#queue.filter(isDropped)) job.settle(reply);
    this.#queue = this.#queue.filter((job) => !isDropped(job));
  }

  #tell() {
    this.dispatchEvent(new Event('change'));
  }
}

export const python = new Python();
